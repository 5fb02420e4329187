using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace EdgeTier.Tests.Unit.Sip.Dns;

/// <summary>A real DNS server on loopback, which knows only the records below and forwards nothing.</summary>
public sealed class Dnsmasq : IAsyncLifetime
{
    private static readonly string[] Records =
    [
        "--host-record=one.test,192.0.2.1,2001:db8::1",
        "--host-record=two.test,192.0.2.2",
        "--host-record=naptr.test,srv.test,none.test,192.0.2.9",
        "--host-record=pbx.voice.svc.cluster.test,192.0.2.7",
        "--cname=alias.test,two.test",
        "--naptr-record=naptr.test,10,10,s,SIP+D2S,,_sip._sctp.naptr.test",
        "--naptr-record=naptr.test,30,10,s,SIP+D2U,,_sip._udp.srv.test",
        "--naptr-record=naptr.test,20,20,s,SIPS+D2T,,_sips._tcp.elsewhere.test",
        "--naptr-record=naptr.test,20,10,S,sip+d2t,,_sip._tcp.elsewhere.test",
        "--srv-host=_sip._tcp.elsewhere.test,two.test,5001",
        "--srv-host=_sips._tcp.elsewhere.test,two.test,5002",
        "--srv-host=_sip._udp.srv.test,one.test,5003,20",
        "--srv-host=_sip._udp.srv.test,missing.test,5003,15",
        "--srv-host=_sip._udp.srv.test,two.test,5004,10",
        "--srv-host=_sip._tcp.srv.test,two.test,5005",
        "--srv-host=_sips._tcp.tls.test,two.test,5006",
        "--srv-host=_sip._udp.none.test",
    ];

    private Process? _process;

    public IPEndPoint Address { get; private set; } = new(IPAddress.Loopback, 0);

    public async ValueTask InitializeAsync()
    {
        // Another test may take the port between our finding it free and the server binding it.
        string? said = null;
        for (int attempt = 0; attempt < 10; attempt++)
        {
            using (Socket probe = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp))
            {
                probe.Bind(new IPEndPoint(IPAddress.Loopback, 0));
                Address = (IPEndPoint)probe.LocalEndPoint!;
            }

            string[] arguments =
            [
                "--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts", "--bind-interfaces", "--listen-address=127.0.0.1",
                $"--port={Address.Port}", "--local=/#/", "--local-ttl=60", .. Records,
            ];
            _process = Process.Start(new ProcessStartInfo("/usr/sbin/dnsmasq", arguments) { RedirectStandardError = true })!;
            said = await _process.StandardError.ReadLineAsync();
            if (said?.Contains("started", StringComparison.Ordinal) == true) return;
            await DisposeAsync();
        }

        Assert.Fail($"dnsmasq did not start: {said}");
    }

    public async ValueTask DisposeAsync()
    {
        if (_process is null) return;
        _process.Kill();
        await _process.WaitForExitAsync();
        _process.Dispose();
        _process = null;
    }
}
