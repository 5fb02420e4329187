using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using EdgeTier.Link.Keys;

namespace EdgeTier.Tests.Unit.Link.Keys;

public sealed class TierKeysTests : IDisposable
{
    private static readonly DateTimeOffset Now = DateTimeOffset.UtcNow;
    private readonly KeyDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [Fact]
    public async Task An_edge_and_a_registrar_shake_hands_with_new_keys()
    {
        CancellationToken token = TestContext.Current.CancellationToken;
        KeyFiles.Init(_directory.Path, Now);
        TierKeys edge = TierKeys.Load(_directory.Path, LinkRole.Edge), registrar = TierKeys.Load(_directory.Path, LinkRole.Registrar);
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        using var dialler = new TcpClient();
        await dialler.ConnectAsync((IPEndPoint)listener.LocalEndpoint, token);
        using TcpClient accepted = await listener.AcceptTcpClientAsync(token);
        await using var client = new SslStream(dialler.GetStream(), false, Expect(edge, LinkRole.Registrar));
        await using var server = new SslStream(accepted.GetStream(), false, Expect(registrar, LinkRole.Edge));

        await Task.WhenAll(
            client.AuthenticateAsClientAsync(new() { TargetHost = "any", ClientCertificates = [edge.Certificate] }, token),
            server.AuthenticateAsServerAsync(new() { ServerCertificate = registrar.Certificate, ClientCertificateRequired = true }, token));

        Assert.True(server.IsMutuallyAuthenticated);
    }

    [Fact]
    public void Another_tier_and_the_authority_itself_have_no_role()
    {
        var ours = KeySet.Create(Now);
        TierKeys registrar = KeyDirectory.Load(ours, LinkRole.Registrar);

        Assert.Null(registrar.RoleOf(KeyDirectory.Load(KeySet.Create(Now), LinkRole.Edge).Certificate));
        Assert.Null(registrar.RoleOf(X509Certificate2.CreateFromPem(ours.Files["ca.crt"])));
    }

    [Fact]
    public void An_expired_certificate_has_no_role_and_does_not_load()
    {
        var old = KeySet.Create(Now.AddYears(-11));
        TierKeys renewed = KeyDirectory.Load(old.Publish(Now).Activate(), LinkRole.Registrar);

        Assert.Null(renewed.RoleOf(X509Certificate2.CreateFromPem(old.Files["edge.crt"])));
        Assert.Contains("out of date", Assert.Throws<KeysException>(() => KeyDirectory.Load(old, LinkRole.Edge)).Message);
    }

    [Fact]
    public void Init_keeps_secrets_private_and_replaces_nothing()
    {
        KeyFiles.Init(_directory.Path, Now);
        string ring = File.ReadAllText(_directory["keyring.json"]);

        Assert.Contains("already exists", Assert.Throws<KeysException>(() => KeyFiles.Init(_directory.Path, Now)).Message);
        Assert.Equal(ring, File.ReadAllText(_directory["keyring.json"]));
        if (OperatingSystem.IsWindows()) return;
        foreach (string name in new[] { "keyring.json", "edge.key", "registrar.key" })
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(_directory[name]));
    }

    [Theory]
    [InlineData("keyring.json", null, "keyring.json is missing")]
    [InlineData("keyring.json", "", "keyring.json is not a key ring")]
    [InlineData("keyring.json", "[]", "keyring.json is not a key ring")]
    [InlineData("keyring.json", """{"version":2}""", "keyring.json has format 2")]
    [InlineData("keyring.json", """{"version":1,"generation":1,"active":1,"keys":[]}""", "keyring.json is wrong: the active key")]
    [InlineData("ca.crt", "text", "ca.crt holds no certificate")]
    [InlineData("edge.key", null, "edge.key is missing")]
    [InlineData("edge.key", "text", "edge.crt and edge.key are not")]
    public void A_bad_file_is_named_in_one_line(string name, string? text, string expected)
    {
        KeyFiles.Init(_directory.Path, Now);
        if (text is null) File.Delete(_directory[name]);
        else File.WriteAllText(_directory[name], text);

        string message = Assert.Throws<KeysException>(() => TierKeys.Load(_directory.Path, LinkRole.Edge)).Message;

        Assert.StartsWith(_directory[expected], message);
        Assert.DoesNotContain('\n', message);
    }

    [Fact]
    public async Task A_load_never_mixes_two_versions_of_the_mount()
    {
        List<KeySet> versions = [KeySet.Create(Now)];
        while (versions.Count < 8) versions.Add(versions[^1].Publish(Now).Activate().Retire());
        _directory.Mount(versions[0].Files);

        Task swapping = Task.Run(() => versions.ForEach(version => _directory.Mount(version.Files)), TestContext.Current.CancellationToken);
        do
        {
            var loaded = TierKeys.Load(_directory.Path, LinkRole.Edge);
            KeySet version = versions.Single(version => version.Ring.Generation == loaded.Ring.Generation);
            Assert.Equal(version.Files["edge.crt"].Trim(), loaded.Certificate.ExportCertificatePem());
        }
        while (!swapping.IsCompleted);
        await swapping;
    }

    private static RemoteCertificateValidationCallback Expect(TierKeys keys, LinkRole role) =>
        (_, certificate, _, _) => certificate is X509Certificate2 peer && keys.RoleOf(peer) == role;
}
