using System.Diagnostics;
using System.Net.Security;
using System.Net.Sockets;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Sockets.Layers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Sip.Sockets;

public sealed class TlsTests
{
    [Theory]
    [InlineData("-tls1_2")]
    [InlineData("-tls1_3")]
    public async Task Openssl_talks_to_us_and_sees_an_orderly_close(string version)
    {
        await using Rig rig = new(Transport.Tls);
        ProcessStartInfo start = new("openssl", ["s_client", "-quiet", version, "-connect", rig.Listener.Local.ToString()])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process client = Process.Start(start)!;
        string large = Rig.Message(new string('x', 40_000));
        await rig.WriteAsync(client.StandardInput.BaseStream, Rig.Hello + "\r\n\r\n" + large);
        await rig.ExpectAsync(client.StandardOutput.BaseStream, Rig.Hello + "\r\n" + large);

        Flow flow = await rig.OpenedAsync();
        rig.Loop.Post(() => flow.Close(CloseReason.Drain));
        await client.WaitForExitAsync(rig.Token);
        Assert.Equal(0, client.ExitCode);
    }

    [Fact]
    public async Task A_new_certificate_serves_new_connections_and_touches_no_open_one()
    {
        SslStreamCertificateContext? current = null;
        await using Rig rig = new(Transport.Tls, new() { ServerCertificate = () => current });
        await Assert.ThrowsAnyAsync<IOException>(async () => await Pki.SecureAsync(await rig.DialAsync(), rig.Token));
        Assert.Equal(Refusal.NoCertificate, await rig.RefusedAsync());

        current = Pki.Issue("old", Pki.Domain);
        SslStream before = await Pki.SecureAsync(await rig.DialAsync(), rig.Token);
        await rig.ExpectEchoAsync(before);
        current = Pki.Issue("new", Pki.Domain);
        SslStream after = await Pki.SecureAsync(await rig.DialAsync(), rig.Token);

        Assert.Equal(("CN=old", "CN=new"), (before.RemoteCertificate?.Subject, after.RemoteCertificate?.Subject));
        await rig.ExpectEchoAsync(before);
        await rig.ExpectEchoAsync(after);
    }

    [Theory]
    [InlineData(true, "Example.COM", "other", "example.com")]
    [InlineData(true, "example.com", "other", "sip:example.com;transport=tls")]
    [InlineData(true, "example.com", "other", "sip:alice@example.net", "example.com")]
    [InlineData(true, "example.com", "example.com")]
    [InlineData(true, "127.0.0.1", "other", "127.0.0.1")]
    [InlineData(true, "[::1]", "other", "::1")]
    [InlineData(false, "example.com", "example.com", "example.net")]
    [InlineData(false, "example.com", "other", "sip:example.net", "example.com")]
    [InlineData(false, "example.com", "other", "sip:alice@example.com")]
    [InlineData(false, "example.com", "other", "sips:example.com")]
    [InlineData(false, "sip.example.com", "other", "*.example.com")]
    [InlineData(false, "sip.example.com", "other", "example.com")]
    [InlineData(false, "127.0.0.1", "other", "127.0.0.2")]
    public async Task A_server_must_prove_its_sip_domain(bool proves, string host, string commonName, params string[] alternatives)
    {
        SslStreamCertificateContext certificate = Pki.Issue(commonName, alternatives);
        await using Rig server = new(Transport.Tls, new() { ServerCertificate = () => certificate });
        await using Rig client = new([]) { Echoes = false };
        Flow flow = client.Connect(Transport.Tls, server.Listener.Local, host, Rig.Hello);

        if (proves) Assert.Equal(Rig.Hello, (await client.FrameAsync()).Text);
        else Assert.Equal(((flow, CloseReason.Unreachable), Refusal.TlsFailed), (await client.ClosedAsync(), await client.RefusedAsync()));
    }

    [Fact]
    public async Task A_server_under_another_root_is_unreachable()
    {
        await using Rig server = new(Transport.Tls);
        await using Rig client = new([], new() { TrustedRoots = [Pki.NewRoot()] });
        Flow flow = client.Connect(Transport.Tls, server.Listener.Local, Pki.Domain, Rig.Hello);
        Assert.Equal((flow, CloseReason.Unreachable), await client.ClosedAsync());
    }

    [Fact]
    public async Task Plain_text_fails_before_the_handshake_and_after_it()
    {
        await using Rig rig = new(Transport.Tls);
        await rig.WriteAsync(await rig.DialAsync(), Rig.Hello);
        Assert.Equal(Refusal.TlsFailed, await rig.RefusedAsync());

        NetworkStream tcp = await rig.DialAsync();
        await rig.ExpectEchoAsync(await Pki.SecureAsync(tcp, rig.Token));
        await rig.WriteAsync(tcp, "\u0017\u0003\u0003\0\u0020" + Rig.Hello);
        Assert.Equal(CloseReason.Malformed, (await rig.ClosedAsync()).Reason);
    }

    [Fact]
    public async Task An_unfinished_record_times_out()
    {
        await using Rig rig = new(Transport.Tls);
        NetworkStream tcp = await rig.DialAsync();
        await rig.ExpectEchoAsync(await Pki.SecureAsync(tcp, rig.Token));
        await rig.WriteAsync(tcp, "\u0017\u0003\u0003\u0040\0x");
        Assert.Equal(CloseReason.SlowSender, (await rig.AfterWaitingAsync(rig.ClosedAsync())).Reason);
    }

    [Fact]
    public async Task A_handshake_that_never_ends_times_out_at_both_ends()
    {
        await using Rig rig = new(Transport.Tls);
        Stream peer = await rig.DialAsync();
        await rig.WriteAsync(peer, "\u0016\u0003");
        Assert.Equal(Refusal.HandshakeTimeout, await rig.AfterWaitingAsync(rig.RefusedAsync()));
        Assert.Empty(await rig.RestAsync(peer));

        Socket silent = rig.Bind(SocketType.Stream);
        silent.Listen();
        Flow flow = rig.Connect(Transport.Tls, Rig.AddressOf(silent), Pki.Domain);
        Assert.Equal((flow, CloseReason.Unreachable), await rig.AfterWaitingAsync(rig.ClosedAsync()));
    }

    [Fact]
    public async Task A_source_that_holds_every_handshake_place_locks_nobody_else_out()
    {
        await using Rig rig = new(Transport.Tls, new() { MaxHandshakes = 4 });
        Stream oldest = await rig.DialAsync(from: "127.0.0.2");
        for (int i = 0; i < 3; i++) await rig.DialAsync(from: "127.0.0.2");
        Assert.Empty(await rig.RestAsync(await rig.DialAsync(from: "127.0.0.2")));
        Assert.Equal(Refusal.TooManyHandshakes, await rig.RefusedAsync());

        await rig.ExpectEchoAsync(await Pki.SecureAsync(await rig.DialAsync(), rig.Token));
        Assert.Empty(await rig.RestAsync(oldest));
    }

    [Fact]
    public async Task Dawdlers_from_many_sources_keep_their_places_only_briefly()
    {
        await using Rig rig = new(Transport.Tls, new() { MaxHandshakes = 3 });
        for (int i = 2; i < 5; i++) await rig.DialAsync(from: $"127.0.0.{i}");
        Assert.Empty(await rig.RestAsync(await rig.DialAsync()));

        rig.Time.Advance(TimeSpan.FromSeconds(3));
        await rig.ExpectEchoAsync(await Pki.SecureAsync(await rig.DialAsync(), rig.Token));
    }

    [Fact]
    public async Task This_runtime_still_lets_us_free_the_buffers_of_openssl()
    {
        await using Rig rig = new(Transport.Tls);
        SslStream peer = await Pki.SecureAsync(await rig.DialAsync(), rig.Token);
        Assert.True(OpenSslMemory.Trim(peer));
        await rig.ExpectEchoAsync(peer);
    }
}
