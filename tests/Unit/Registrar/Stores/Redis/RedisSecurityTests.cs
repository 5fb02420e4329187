using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores;
using EdgeTier.Registrar.Users;
using Microsoft.Extensions.Logging.Abstractions;
using static EdgeTier.Tests.Unit.Registrar.Stores.Samples;

namespace EdgeTier.Tests.Unit.Registrar.Stores.Redis;

public sealed class RedisSecurityTests : IAsyncLifetime
{
    // The rule that docs/stores.md gives.
    private const string Rights = "~edgetier:* +@read +@write +@scripting +@connection +wait -@dangerous +info +cluster|nodes +cluster|slots";

    private RedisServer Server { get; } = new();

    public async ValueTask InitializeAsync()
    {
        using X509Certificate2 ca = Issue("ca", null), stranger = Issue("stranger", null), leaf = Issue("redis.test", ca);
        await Server.StartAsync(
            $"tls-port {RedisServer.TlsPort}",
            $"tls-cert-file {Server.PathOf("redis.test.crt")}",
            $"tls-key-file {Server.PathOf("redis.test.key")}",
            $"tls-ca-cert-file {Server.PathOf("ca.crt")}",
            "requirepass hunter2",
            $"user sip on >p@ss/hunter2 {Rights}");
    }

    public ValueTask DisposeAsync() => Server.DisposeAsync();

    [Theory]
    [InlineData(":hunter2")]
    [InlineData("sip:p%40ss%2Fhunter2")]
    public async Task Tls_with_a_private_ca_and_a_login_serves_bindings_and_users(string login)
    {
        string url = TlsUrl(login, "ca", "redis.test");
        await using IBindingStore store = await Patient.StoreAsync(url, Clock());
        await using var users = new RedisUserDirectory(await Patient.ConnectAsync(url), Clock());

        await store.SetAsync(Alice, Full);
        await RedisUserDirectory.ImportAsync(url, UserTable.Parse("username,password\nalice,x\n"u8), TestContext.Current.CancellationToken);

        Assert.Single(store.ScanAsync(TestContext.Current.CancellationToken));
        Assert.Equal(1, await store.CountAsync());
        Assert.NotNull(await users.FindAsync("alice", "example.com"));
    }

    [Theory]
    [InlineData(":hunter2x", "ca", "redis.test", "refused the login")]
    [InlineData("nobody:hunter2", "ca", "redis.test", "refused the login")]
    [InlineData("", "ca", "redis.test", "refused the login")]
    [InlineData(":hunter2", "stranger", "redis.test", "TLS handshake")]
    [InlineData(":hunter2", "ca", "other.test", "TLS handshake")]
    [InlineData(":hunter2", "missing", "redis.test", "The ca file")]
    public async Task A_wrong_login_or_certificate_stops_the_start_without_showing_the_password(string login, string ca, string name, string reason)
    {
        // On a loaded machine an attempt can time out first, which is no refusal.
        Exception? error = null;
        await Eventually.HoldsAsync(async () => null != (error = await Record.ExceptionAsync(async () =>
        {
            await using IBindingStore store = await BindingStores.OpenAsync(TlsUrl(login, ca, name), Clock(), NullLogger.Instance);
            Assert.False(store.IsAvailable);
        })));

        Assert.Contains(reason, Assert.IsType<StoreException>(error).Message);
        Assert.DoesNotContain("hunter2", error.ToString());
    }

    private string TlsUrl(string login, string ca, string name) =>
        $"rediss://{login}@{Server.Host}:{RedisServer.TlsPort}?ca={Server.PathOf($"{ca}.crt")}&tls-name={name}"
        + $"&cert={Server.PathOf("redis.test.crt")}&key={Server.PathOf("redis.test.key")}";

    private X509Certificate2 Issue(string name, X509Certificate2? issuer)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(name);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(issuer is null, false, 0, true));
        DateTimeOffset now = DateTimeOffset.UtcNow;
        X509Certificate2 certificate = issuer is null
            ? request.CreateSelfSigned(now.AddDays(-2), now.AddDays(2))
            : request.Create(issuer, now.AddDays(-1), now.AddDays(1), [1]);
        File.WriteAllText(Server.PathOf($"{name}.crt"), certificate.ExportCertificatePem());
        File.WriteAllText(Server.PathOf($"{name}.key"), key.ExportPkcs8PrivateKeyPem());
        return certificate;
    }
}
