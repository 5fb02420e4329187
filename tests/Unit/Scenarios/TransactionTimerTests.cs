using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 3261 §17 with RFC 6026 and RFC 4320, as UDP peers of the tier see it. Times are tenths of a second.</summary>
public sealed class TransactionTimerTests() : AliceAndBob(Tier.Usual with { Upstreams = [PeerUri.Parse("sip:203.0.113.5")] })
{
    [Fact]
    public void Timers_a_and_b_double_an_invite_and_end_it_with_408()
    {
        ScriptedPhone pbx = Tier.Server("203.0.113.5");
        Request invite = Send("INVITE", "sip:100@example.com");

        Assert.Equal(408, Alice.Final(invite, 32_100).Status);
        Assert.Equal([0, 5, 15, 35, 75, 155, 315], Times(pbx, 0, "INVITE"));
    }

    [Fact]
    public void Timers_e_and_f_level_off_at_t2_and_no_408_follows()
    {
        ScriptedPhone pbx = Tier.Server("203.0.113.5");
        Request message = Send("MESSAGE", "sip:100@example.com");
        World.Run(40_000);

        Assert.Equal([0, 5, 15, 35, 75, 115, 155, 195, 235, 275, 315], Times(pbx, 0, "MESSAGE"));
        Assert.Equal([100], Statuses(message));
        Assert.Equal((0, 0), (Tier.Edges[0].Proxy.Engine.PendingCount, Tier.Registrar.Engine.PendingCount));
    }

    [Fact]
    public void A_non_invite_gets_no_provisional_but_a_100_once_timer_e_is_at_t2()
    {
        RegisterBob();
        Request message = Alice.SendWithLogin(Udp(), Alice.New("MESSAGE", Bob.Aor));
        long sent = World.Now;
        Bob.Reply(Bob.Expect("MESSAGE"), 180);

        Assert.InRange(Alice.Expect(100, message).At - sent, 3_500, 3_520);
        Assert.Equal([100], Statuses(message));
    }

    [Fact]
    public void Timers_g_and_h_repeat_a_refusal_until_they_give_up()
    {
        Udp().Send(Alice.New("INVITE", Bob.Aor));
        World.Run(40_000);

        Assert.Equal([0, 5, 15, 35, 75, 115, 155, 195, 235, 275, 315], Times(Alice, 407, "INVITE"));
        Assert.Equal(0, Tier.Edges[0].Proxy.Engine.TransactionCount);
    }

    [Fact]
    public void The_ack_stops_the_repeats_and_timer_i_ends_the_transaction()
    {
        Alice.Final(Udp().Send(Alice.New("INVITE", Bob.Aor)));

        Assert.InRange(World.RunUntil(() => Tier.Edges[0].Proxy.Engine.TransactionCount == 0, 6_000), 5_000, 5_020);
        Assert.Single(Times(Alice, 407, "INVITE"));
    }

    [Fact]
    public void Until_timer_d_each_copy_of_a_refusal_is_acknowledged_and_none_is_relayed()
    {
        RegisterBob(Transport.Udp);
        Request invite = CallBob();
        Text ringing = Bob.Expect("INVITE");
        foreach (int wait in (int[])[31_000, 2_000, 100])
        {
            Bob.Reply(ringing, 486);
            World.Run(wait);
        }

        Text ack = Bob.Expect("ACK");
        Assert.Equal((ringing["Via"], ringing.Uri, Bob.Tag), (Assert.Single(ack.Values("Via")), ack.Uri, Text.Parameter(ack["To"], "tag")));
        Assert.Equal(2, Bob.Count("ACK"));
        Assert.Equal([486], Statuses(invite));
    }

    [Fact]
    public void Until_timer_j_a_repeated_request_gets_the_same_response_and_goes_no_further()
    {
        RegisterBob(Transport.Udp);
        Request message = Alice.SendWithLogin(Udp(), Alice.New("MESSAGE", Bob.Aor));
        Text delivered = Bob.Expect("MESSAGE");
        Bob.Reply(delivered, 200);
        Bob.Reply(delivered, 200);
        Text first = Alice.Final(message);
        World.Run(31_000);

        Assert.Equal(first.Raw, Alice.Final(Udp().Send(message)).Raw);
        Assert.Equal([200, 200], Statuses(message));
        Assert.Equal(1, Bob.Count("MESSAGE"));
    }

    [Fact]
    public void A_repeated_invite_gets_the_last_provisional_again()
    {
        RegisterBob();
        Request invite = Alice.SendWithLogin(Udp(), Alice.New("INVITE", Bob.Aor));
        Alice.Expect(100, invite, limit: 220);
        Bob.Reply(Bob.Expect("INVITE"), 180);
        Alice.Expect(180, invite);
        Udp().Send(invite);
        World.Run(100);

        Assert.Equal([100, 180, 180], Statuses(invite));
        Assert.Equal(1, Bob.Count("INVITE"));
    }

    [Fact]
    public void Until_timers_l_and_m_every_2xx_passes_and_the_invite_is_absorbed()
    {
        RegisterBob(Transport.Udp);
        Request invite = Alice.SendWithLogin(Udp(), Alice.New("INVITE", Bob.Aor));
        Text ringing = Bob.Expect("INVITE");
        Bob.Reply(ringing, 200);
        World.Run(31_000);
        Udp().Send(invite);
        Bob.Reply(ringing, 200);
        World.Run(2_000);
        Bob.Reply(ringing, 200);
        World.Run(100);

        // A repeat also goes to the flow that she is registered on, in case she has left this one.
        Assert.Equal([200, 200, 200], Statuses(invite));
        Assert.Equal([Udp(), Udp(), AliceLine], Alice.Received.Where(text => text is { Status: 200, Method: "INVITE" }).Select(ok => ok.Line));
        Assert.Equal((1, 0), (Bob.Count("INVITE"), Tier.Edges[1].Proxy.Engine.TransactionCount));
    }

    [Fact]
    public void Timer_c_cancels_a_call_that_rings_for_three_minutes_since_its_last_provisional()
    {
        RegisterBob();
        Request invite = CallBob();
        Text ringing = Bob.Expect("INVITE");
        Bob.Reply(ringing, 180);
        World.Run(60_000);
        Bob.Reply(ringing, 183);
        long last = World.Now;
        Text cancel = Bob.Expect("CANCEL", 190_000);
        Bob.Reply(cancel, 200);
        Bob.Reply(ringing, 487);

        Assert.InRange(cancel.At - last, 180_001, 182_000);
        Assert.Contains(Alice.Final(invite).Status, (int[])[408, 487]);
    }

    private static List<long> Times(ScriptedPhone phone, int status, string method)
    {
        List<Text> copies = phone.Received.FindAll(text => text.Status == status && text.Method == method);
        return copies.ConvertAll(copy => (copy.At - copies[0].At + 20) / 500 * 5);
    }

    private IEnumerable<int> Statuses(Request request) => Alice.Received.Where(text => Text.Parameter(text["Via"], "branch") == request.Branch).Select(text => text.Status);

    private Line Udp() => Alice.Connect(Tier.Edges[0].Host, Transport.Udp);
}
