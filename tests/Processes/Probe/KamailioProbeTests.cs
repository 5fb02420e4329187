using EdgeTier.Tests.Processes.Peers;
using static EdgeTier.Tests.Processes.Probe.ProbeRun;

namespace EdgeTier.Tests.Processes.Probe;

public sealed class KamailioProbeTests
{
    [Fact]
    public async Task A_WebSocket_server_that_answers_at_one_path_is_probed_there()
    {
        await using var tier = new Tier();
        Kamailio registrar = await Kamailio.StartAsync(tier, "registrar.cfg", Transport.Tcp);
        Kamailio edge = await Kamailio.StartAsync(tier, "edge.cfg", Transport.Tcp, ("REGISTRAR", $"sip:{Kamailio.Host}:{registrar.Port}"), ("WS_PATH", "/sip/ws?site=1"));
        string server = $"ws://{Kamailio.Host}:{edge.Port}";

        ProbeRun run = await OfAsync(tier, "alice", Through($"{server}/sip/ws?site=1", $"{server}/other"));

        Assert.Equal([AllPassed, NotRegistered], run.Outcomes);
        Assert.Equal($"{server}/sip/ws?site=1", (string?)run.Flows[0]!["address"]);
        Assert.StartsWith("the server did not agree to SIP over WebSocket at /other,", run.Detail("register", flow: 1));
    }

    [Fact]
    public async Task A_deployment_with_none_of_our_code_passes_and_the_users_own_phone_hears_nothing()
    {
        await using var tier = new Tier();
        Kamailio registrar = await Kamailio.StartAsync(tier, "registrar.cfg", Transport.Tcp);
        Kamailio edge = await Kamailio.StartAsync(tier, "edge.cfg", Transport.Tcp, ("REGISTRAR", $"sip:{Kamailio.Host}:{registrar.Port}"));
        Phone own = await tier.PhoneAsync("alice", edge.Uri(Transport.Tcp));
        int disturbed = 0;
        own.OnLoop(() => own.Softphone.Client.OnRequest += _ => disturbed++);

        ProbeRun run = await OfAsync(tier, "alice", Through(edge.Uri(Transport.Udp), edge.Uri(Transport.Tcp), edge.Uri(Transport.Ws)));

        Assert.Equal([AllPassed, AllPassed, AllPassed], run.Outcomes);
        Assert.Equal(0, own.OnLoop(() => disturbed));
    }
}
