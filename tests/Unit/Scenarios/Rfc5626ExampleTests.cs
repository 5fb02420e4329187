using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>The flows of RFC 5626 §9. EP1 and EP2 are edges 0 and 1, and one server stands for both Config and a.example.</summary>
public sealed class Rfc5626ExampleTests
{
    private const string Instance = "+sip.instance=\"<urn:uuid:00000000-0000-1000-8000-AABBCCDDEEFF>\"";

    private readonly Tier _tier = new(options: Tier.Usual with { Upstreams = [PeerUri.Parse("sip:203.0.113.5")], AllowAnonymous = true });
    private readonly ScriptedPhone _bob;
    private readonly ScriptedPhone _server;

    public Rfc5626ExampleTests() => (_bob, _server) = (_tier.Phone("bob"), _tier.Server("203.0.113.5", "alice"));

    [Fact]
    public void A_phone_subscribes_to_its_configuration_before_any_register()
    {
        Line line = _bob.Connect(_tier.Edges[0].Host);
        Request subscribe = _bob.SendWithLogin(line, _bob.New("SUBSCRIBE", "sip:00000000-0000-1000-8000-AABBCCDDEEFF@example.com") with
        {
            From = "<sip:anonymous@example.com>;tag=23324",
            Headers = ["Event: ua-profile ;profile-type=device\r\n ;vendor=\"example.com\"", "Expires: 0", $"Contact: <sip:192.0.2.2;transport=tcp;ob>\r\n ;{Instance}"],
        });
        Text asked = _server.Expect("SUBSCRIBE");
        _server.Reply(asked, 200);
        Request notify = asked.Line.Send(Dialog.OfCallee(_server, asked).Request("NOTIFY").Plus("Subscription-State: terminated;reason=timeout"));
        Text told = _bob.Expect("NOTIFY");
        _bob.Reply(told, 200);

        Assert.Matches(@"^<sip:[\w-]+@192\.0\.2\.10:5060;transport=tcp;lr>$", asked.Values("Record-Route")[^1]);
        Assert.Equal((line, "sip:192.0.2.2;transport=tcp;ob", null), (told.Line, told.Uri, told["Route"]));
        Assert.Equal((200, 200), (_bob.Final(subscribe).Status, _server.Final(notify).Status));
        Assert.Empty(_tier.BindingsOf("bob"));
    }

    [Fact]
    public void A_phone_registers_through_each_edge_and_keeps_both_flows_alive()
    {
        Text first = Register(1), second = Register(2);
        _tier.World.Run(115_000);
        first.Line.SendBytes("\r\n\r\n"u8.ToArray());
        second.Line.SendBytes("\r\n\r\n"u8.ToArray());
        _tier.World.Run(10);

        Assert.Equal("outbound", first["Require"]);
        Assert.Matches(@"^<sip:[\w-]+@192\.0\.2\.10:5060;transport=tcp;lr;ob>$", Assert.Single(first.Values("Path")));
        Assert.Contains("@192.0.2.11:", Assert.Single(second.Values("Path")));
        Assert.Equal([$"{Contact(1)};expires=300", $"{Contact(2)};expires=300"], second.Values("Contact"));
        Assert.All([first, second], ok => Assert.Equal("\r\n"u8.ToArray(), Assert.Single(ok.Line.KeepAliveAnswers)));
    }

    [Fact]
    public void A_rebooted_edge_says_430_and_the_call_takes_the_other_flow()
    {
        Text spare = Register(2);
        Register(1);

        // The registrar would spare the edge the question if it knew of the reboot, so the edge's clock is set back.
        _tier.Edges[0].Host.Kill();
        _tier.StartEdge(0, "192.0.2.10", boot: 1);
        _tier.World.Run(500);
        Line line = _server.Connect(_tier.Registrars[0].Host, Transport.Udp);
        Request invite = line.Send(_server.New("INVITE", _bob.Aor) with { From = "Alice <sip:alice@a.example>;tag=02935" });
        Text ringing = _bob.Expect("INVITE", limit: 50);
        _bob.Reply(ringing, 200);
        var dialog = Dialog.OfCaller(_server, _server.Expect(200, invite));
        line.Send(dialog.Request("ACK"));
        Request bye = line.Send(dialog.Request("BYE"));
        _bob.Reply(_bob.Expect("BYE"), 200);

        Assert.Equal(1, _tier.Edges[0].Proxy.Counters.FlowsFailed[FlowFailure.Restarted]);
        Assert.Equal((spare.Line, "sip:bob@192.0.2.2;transport=tcp"), (ringing.Line, ringing.Uri));
        Assert.Equal(spare["Path"]!.Replace(";ob", "", StringComparison.Ordinal), ringing.Values("Record-Route")[0]);
        Assert.Same(spare.Line, _bob.Expect("ACK").Line);
        Assert.Equal(200, _server.Final(bye).Status);
        Assert.Equal(2, Assert.Single(_tier.BindingsOf("bob")).RegId);
    }

    [Fact]
    public void Registering_again_over_a_new_flow_replaces_the_binding_of_that_reg_id()
    {
        Text old = Register(1);
        Register(2);
        Text again = Register(1, old.Line);
        old.Line.Close();
        _tier.World.Run(50);

        Assert.NotEqual(old["Path"], again["Path"]);
        Assert.Equal([2, 1], _tier.BindingsOf("bob").Select(binding => binding.RegId));
    }

    [Fact]
    public void An_outgoing_call_is_record_routed_with_the_token_of_its_flow()
    {
        Text registered = Register(1);
        Request invite = _bob.SendWithLogin(registered.Line, _bob.New("INVITE", "sip:alice@a.example").Plus("Route: <sip:ep1.example.com;lr>"));
        Text ringing = _server.Expect("INVITE");
        _server.Reply(ringing, 200);
        var dialog = Dialog.OfCaller(_bob, _bob.Expect(200, invite));
        registered.Line.Send(dialog.Request("ACK"));
        Request bye = registered.Line.Send(dialog.Request("BYE"));
        _server.Reply(_server.Expect("BYE"), 200);

        Assert.Equal(("sip:alice@a.example", null), (ringing.Uri, ringing["Route"]));
        Assert.Equal(registered["Path"]!.Replace(";ob", "", StringComparison.Ordinal), dialog.Routes[0]);
        Assert.Null(_server.Expect("ACK")["Route"]);
        Assert.Equal(200, _bob.Final(bye).Status);
    }

    private static string Contact(int regId) => $"<sip:bob@192.0.2.2;transport=tcp>;reg-id={regId};{Instance}";

    private Text Register(int regId, Line? replacing = null)
    {
        Line line = _bob.Connect(_tier.Edges[regId - 1].Host);
        line.Registration = (replacing ?? line).Registration;
        return _bob.Ask(line, _bob.NewRegister(line).Without("Contact").Plus($"Route: <sip:ep{regId}.example.com;lr>", $"Contact: {Contact(regId)}"));
    }
}
