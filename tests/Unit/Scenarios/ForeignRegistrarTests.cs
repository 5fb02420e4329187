using System.Net;
using EdgeTier.Edge;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Our edge before someone else's registrar, which speaks UDP while Bob uses WSS.</summary>
public sealed class ForeignRegistrarTests
{
    private readonly Tier _tier = new(edges: 1, registrars: 0, edgeOptions: new EdgeOptions
    {
        ForeignRegistrars = [PeerUri.Parse("sip:10.1.0.1"), PeerUri.Parse("sip:10.1.0.2")],
        RegistrarSources = [IPNetwork.Parse("10.244.0.0/16")],
    });

    private readonly ScriptedPhone _pbx;
    private readonly ScriptedPhone _bob;
    private readonly Text _register;
    private readonly Text _ok;

    public ForeignRegistrarTests()
    {
        (_pbx, _bob) = (_tier.Server("10.1.0.1"), _tier.Phone("bob"));
        Line line = _bob.Connect(_tier.Edges[0].Host, Transport.Wss);
        Request sent = line.Send(_bob.NewRegister(line).Without("Supported").Plus("Supported: outbound"));
        _register = _pbx.Expect("REGISTER");
        _pbx.Reply(_register, 200, "Require: outbound");
        _ok = _bob.Final(sent);
    }

    [Fact]
    public void A_register_gains_a_path_that_faces_the_registrar()
    {
        Assert.Matches(@"^<sip:[\w-]+@192\.0\.2\.10:5060;rg=[0-9a-f]{8};lr;ob>$", _register["Path"]);
        Assert.Contains("path", _register.Values("Supported"));
        Assert.Equal("120", _ok["Flow-Timer"]);
    }

    [Fact]
    public void A_call_down_the_flow_is_record_routed_twice_and_can_be_ended_from_either_side()
    {
        Request invite = _register.Line.Send(ToBob("INVITE"));
        Text ringing = _bob.Expect("INVITE");
        _bob.Reply(ringing, 200);
        _register.Line.Send(Dialog.OfCaller(_pbx, _pbx.Expect(200, invite)).Request("BYE"));
        _ok.Line.Send(Dialog.OfCallee(_bob, ringing).Request("BYE"));

        string mark = Text.Parameter(_register["Path"], "rg")!;
        Assert.Equal([$"192.0.2.10:443;transport=ws;rg={mark};lr>", $"192.0.2.10:5060;rg={mark};lr>"], ringing.Values("Record-Route").Select(route => route.Split('@')[1]));
        Assert.Equal((null, null), (_bob.Expect("BYE")["Route"], _pbx.Expect("BYE")["Route"]));
    }

    [Fact]
    public void A_closed_flow_gets_430()
    {
        _ok.Line.Close();
        _tier.World.Run(10);

        Assert.Equal(430, _pbx.Ask(_register.Line, ToBob("INVITE")).Status);
    }

    [Fact]
    public void A_request_without_a_genuine_token_gets_403()
    {
        Assert.Equal(403, _pbx.Ask(_register.Line, ToBob("INVITE").Without("Route")).Status);
        Assert.Equal(403, _pbx.Ask(_register.Line, ToBob("INVITE").Without("Route").Plus($"Route: <sip:{new string('A', 40)}@192.0.2.10;lr>")).Status);
    }

    [Fact]
    public void Its_options_go_down_the_flow_even_to_a_contact_with_no_user()
    {
        _bob.AnswersOptions = 486;

        Assert.Equal(486, _pbx.Ask(_register.Line, ToBob("OPTIONS") with { Uri = "sip:10.0.0.2:5060" }).Status);
        Assert.Equal(200, _pbx.Ask(_register.Line, _pbx.New("OPTIONS", "sip:192.0.2.10")).Status);
    }

    [Fact]
    public void What_anyone_else_sends_goes_to_the_registrar_and_not_down_the_flow()
    {
        _tier.Server("10.1.0.9").Connect(_tier.Edges[0].Host, Transport.Udp).Send(ToBob("INVITE"));

        Assert.Null(_pbx.Expect("INVITE")["Route"]);
        Assert.Equal(0, _bob.Rings);
    }

    [Fact]
    public void The_next_registrar_takes_over_when_the_first_stops_answering()
    {
        ScriptedPhone spare = _tier.Server("10.1.0.2");
        _pbx.Host.Kill();
        _tier.World.Run(10_000);
        _ok.Line.Send(_bob.NewRegister(_ok.Line));
        string path = spare.Expect("REGISTER", limit: 10)["Path"]!;

        Assert.Equal(_register["Path"], path.Replace(Text.Parameter(path, "rg")!, Text.Parameter(_register["Path"], "rg"), StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(Transport.Udp)]
    [InlineData(Transport.Tcp)]
    public void A_pod_behind_its_address_may_call_and_the_dialog_stays_with_that_address(Transport transport)
    {
        ScriptedPhone pod = _tier.Server("10.244.1.7"), spare = _tier.Server("10.1.0.2");
        Request invite = pod.Connect(_tier.Edges[0].Host, transport).Send(ToBob("INVITE"));
        Text ringing = _bob.Expect("INVITE");
        _bob.Reply(ringing, 200);
        Text answer = pod.Expect(200, invite);
        answer.Line.Send(Dialog.OfCaller(pod, answer).Request("ACK"));
        _bob.Expect("ACK");
        _pbx.AnswersOptions = 503;
        _tier.World.Run(10_000);
        _ok.Line.Send(Dialog.OfCallee(_bob, ringing).Request("BYE"));

        _pbx.Expect("BYE");
        Assert.Equal((0, 0), (_pbx.Rings, spare.Count("BYE")));
    }

    [Fact]
    public void A_call_from_the_second_registrar_is_ended_there()
    {
        ScriptedPhone spare = _tier.Server("10.1.0.2");
        _tier.World.Run(5_000);
        spare.Connect(_tier.Edges[0].Host, Transport.Udp).Send(ToBob("INVITE"));
        Text ringing = _bob.Expect("INVITE");
        _bob.Reply(ringing, 200);
        _ok.Line.Send(Dialog.OfCallee(_bob, ringing).Request("BYE"));

        spare.Expect("BYE");
        Assert.Equal(0, _pbx.Count("BYE"));
    }

    [Fact]
    public void A_call_through_the_second_registrar_stays_there_when_the_first_is_back_and_moves_only_if_it_falls_silent()
    {
        ScriptedPhone spare = _tier.Server("10.1.0.2");
        _pbx.AnswersOptions = null;
        _tier.World.Run(10_000);
        Request invite = _ok.Line.Send(_bob.New("INVITE", "sip:100@example.com"));
        spare.Reply(spare.Expect("INVITE"), 200);
        var dialog = Dialog.OfCaller(_bob, _bob.Expect(200, invite));
        _pbx.AnswersOptions = 200;
        _tier.World.Run(10_000);

        _ok.Line.Send(dialog.Request("ACK"));
        _ok.Line.Send(_bob.New("MESSAGE", "sip:100@example.com"));
        spare.Expect("ACK");
        _pbx.Expect("MESSAGE");

        spare.Host.Kill();
        _tier.World.Run(10_000);
        _ok.Line.Send(dialog.Request("BYE"));
        _pbx.Expect("BYE");
    }

    [Fact]
    public void One_unanswered_request_does_not_move_the_phones_to_the_next_registrar()
    {
        _tier.Server("10.1.0.2");
        _ok.Line.Send(_bob.New("MESSAGE", "sip:100@example.com"));
        _tier.World.Run(32_200);
        _ok.Line.Send(_bob.NewRegister(_ok.Line));

        _pbx.Expect("REGISTER", limit: 10);
    }

    [Fact]
    public void A_phone_cannot_assert_an_identity_and_the_registrar_can()
    {
        const string Claim = "P-Asserted-Identity: <sip:boss@example.com>";
        _ok.Line.Send(_bob.New("MESSAGE", "sip:100@example.com").Plus(Claim, "P-Asserted-Identity: <tel:+15551234>", "P-Preferred-Identity: <sip:bob@example.com>"));
        Request invite = _register.Line.Send(ToBob("INVITE").Plus(Claim));
        Text ringing = _bob.Expect("INVITE"), message = _pbx.Expect("MESSAGE");
        _bob.Reply(ringing, 180, Claim);
        _bob.Reply(ringing, 200, Claim);

        Assert.All([message, _pbx.Expect(180, invite), _pbx.Expect(200, invite)], text => Assert.Null(text["P-Asserted-Identity"]));
        Assert.Equal(("<sip:bob@example.com>", "<sip:boss@example.com>"), (message["P-Preferred-Identity"], ringing["P-Asserted-Identity"]));
    }

    private Request ToBob(string method) => _pbx.New(method, Text.UriOf(_bob.Contact)).Plus($"Route: {_register["Path"]}");
}
