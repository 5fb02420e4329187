using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 3261 §10.3 and RFC 5626 §6.</summary>
public sealed class RegistrationTests() : AliceAndBob(Tier.Usual with { MaxBindings = 3 })
{
    private const string Instance = "+sip.instance=\"<urn:uuid:00000000-0000-1000-8000-aabbccddeeff>\"";
    private const string InnerVia = "Via: SIP/2.0/UDP 10.9.9.9;branch=z9hG4bKinner";

    [Theory]
    [InlineData(439, $"<sip:b@h>;reg-id=1;{Instance}", InnerVia, "Supported: outbound")]
    [InlineData(439, $"<sip:b@h>;reg-id=1;{Instance}", InnerVia, "Supported: outbound", "Path: <sip:inner;lr>")]
    [InlineData(400, $"<sip:b@h>;reg-id=1;{Instance}, <sip:c@h>")]
    [InlineData(400, $"<sip:b@h>;reg-id=0;{Instance}")]
    [InlineData(400, $"<sip:b@h>;reg-id=2147483648;{Instance}")]
    [InlineData(400, "<sip:b@h")]
    [InlineData(400, "*")]
    [InlineData(400, "<sip:b@h>", "Path: junk")]
    [InlineData(403, "<sip:1@h>, <sip:2@h>, <sip:3@h>, <sip:4@h>")]
    [InlineData(403, $"<sip:bob@example.com>;{Instance}")]
    [InlineData(403, $"<sip:bob@example.com;gr=urn:x:y>;{Instance}")]
    [InlineData(403, $"<tel:+15551234>;{Instance}")]
    [InlineData(420, "<sip:b@h>", "Require: sec-agree")]
    [InlineData(423, "<sip:a@h>, <sip:b@h>;expires=59")]
    public void A_refused_register_stores_nothing(int status, string contact, params string[] headers)
    {
        Text refused = RegisterAs(Bob, contact, headers);

        Assert.Equal((status, status == 423 ? "60" : null), (refused.Status, refused["Min-Expires"]));
        Assert.Empty(Tier.BindingsOf("bob"));
    }

    [Theory]
    [InlineData(1, true, $"<sip:b@h>;reg-id=1;{Instance}", "Supported: outbound")]
    [InlineData(1, false, $"<sip:b@h>;reg-id=1;{Instance}")]
    [InlineData(0, false, "<sip:b@h>;reg-id=1", "Supported: outbound")]
    [InlineData(0, false, $"<sip:b@h>;{Instance}", "Supported: outbound")]
    [InlineData(0, false, $"<sip:b@h>;reg-id=1;{Instance}", InnerVia)]
    [InlineData(1, true, $"<sip:b@h>;reg-id=1;{Instance}", InnerVia, "Supported: outbound", "Path: <sip:inner;lr;ob>")]
    [InlineData(1, true, $"<sip:b@h>;reg-id=1;{Instance}, <sip:old@h>;expires=0", "k: outbound")]
    [InlineData(2, true, $"<sip:b@h>;flow-id=2;{Instance}", "Supported: outbound", "Proxy-Require: pin-route")]
    [InlineData(2, false, "<sip:b@h>;flow-id=2;instance=\"abc\"", "Route: <sip:192.0.2.11;lr;keep;timed-keepalives;sip-stun>")]
    [InlineData(2, false, "<sip:b@h>;flow-id=2", "GUID: abc")]
    [InlineData(1, false, $"<sip:b@h>;flow-id=2;reg-id=1;{Instance}")]
    public void Outbound_applies_as_the_rfc_and_its_drafts_ask(int regId, bool required, string contact, params string[] headers)
    {
        Text ok = RegisterAs(Bob, contact, headers);

        Assert.Equal((200, required ? "outbound" : null), (ok.Status, ok["Require"]));
        Assert.Equal(regId, Assert.Single(Tier.BindingsOf("bob")).RegId);
    }

    [Theory]
    [InlineData("<sip:new@h>;reg-id=1;+sip.instance=\"<urn:uuid:1>\"", "<sip:old@h>;reg-id=1;+sip.instance=\"<urn:uuid:1>\"")]
    [InlineData("<sip:bob@h;pn-prid=1>", "<sip:bob@h>")]
    public void Removing_the_old_contact_does_not_remove_the_new_one_that_it_is_listed_with(string added, string removed)
    {
        RegisterAs(Bob, removed, "Supported: outbound");

        foreach (string contacts in (string[])[$"{added}, {removed};expires=0", $"{removed};expires=0, {added}"])
            Assert.StartsWith(added, Assert.Single(RegisterAs(Bob, contacts, "Supported: outbound").Values("Contact")));
    }

    [Fact]
    public void A_query_lists_the_bindings_with_the_time_left_and_changes_nothing()
    {
        const string Contact = "\"Bob, B.\" <sip:b@h;x=Y>;q=0.5;+sip.ice";
        Line line = RegisterAs(Bob, Contact).Line;
        World.Run(100_000);
        Text ok = Bob.Ask(line, Bob.NewRegister(line, 0, expires: 0).Without("Contact"));

        Assert.Equal($"{Contact};expires=200", Assert.Single(ok.Values("Contact")));
        Assert.Equal("Tue, 01 Jan 2030 00:01:40 GMT", ok["Date"]);
    }

    [Fact]
    public void The_wildcard_removes_every_binding_of_that_user_alone()
    {
        RegisterAs(Tier.Phone("bob"), "<sip:other@h>");
        Line line = RegisterBob();
        Request removal = Bob.NewRegister(line, 0, expires: 0).Without("Contact").Plus("Contact: *");

        Assert.Equal(400, Bob.Ask(line, removal.Plus("Contact: <sip:b@h>") with { Branch = "z9hG4bKmixed" }).Status);
        Assert.Null(Bob.Ask(line, removal)["Contact"]);
        Assert.Equal((0, 1), (Tier.BindingsOf("bob").Length, Tier.BindingsOf("alice").Length));
    }

    [Fact]
    public void Expires_0_removes_one_flow_and_leaves_the_other()
    {
        RegisterBob(regId: 2);
        Line line = RegisterBob();
        Bob.Ask(line, Bob.NewRegister(line, expires: 0));

        Assert.Equal(2, Assert.Single(Tier.BindingsOf("bob")).RegId);
    }

    [Theory]
    [InlineData(true, 1, 500)]
    [InlineData(true, 2, 500)]
    [InlineData(true, 3, 200)]
    [InlineData(false, 1, 200)]
    public void Within_one_call_id_only_a_higher_cseq_counts(bool sameCallId, int cseq, int status)
    {
        Line line = RegisterBob();
        Request removal = Bob.NewRegister(line, expires: 0) with { CSeq = cseq };

        Assert.Equal(status, Bob.Ask(line, sameCallId ? removal : removal with { CallId = "rebooted" }).Status);
        Assert.Equal(status == 200, Tier.BindingsOf("bob").IsEmpty);
    }

    [Fact]
    public void At_the_limit_a_binding_can_be_refreshed_under_any_equivalent_spelling_but_none_added()
    {
        RegisterAs(Bob, "<sip:a@host>, <sip:b@host>, <sip:c@host>");

        Assert.Equal(403, RegisterAs(Bob, "<sip:A@host>").Status);
        Assert.Equal(3, RegisterAs(Bob, "<sip:%61@HOST;new=1>").Values("Contact").Count);
    }

    [Fact]
    public void A_binding_ends_when_it_expires()
    {
        RegisterAs(Bob, "<sip:b@h>;expires=60");

        Assert.InRange(World.RunUntil(() => Tier.BindingsOf("bob").IsEmpty, 61_000), 59_900, 60_010);
        Assert.Equal(480, Alice.Final(CallBob()).Status);
    }

    [Fact]
    public void Long_expiries_are_capped_and_spread()
    {
        List<int> granted = [.. Enumerable.Range(0, 20).Select(_ => int.Parse(Text.Parameter(RegisterAs(Bob, "<sip:b@h>;expires=99999999999")["Contact"], "expires")!, null))];

        Assert.All(granted, seconds => Assert.InRange(seconds, 3240, 3600));
        Assert.True(granted.Max() - granted.Min() > 180);
    }

    [Theory]
    [InlineData(false, "example.com")]
    [InlineData(true, "example.com")]
    [InlineData(false, "EXAMPLE.com.")]
    public void Every_binding_of_a_flow_goes_when_it_closes(bool direct, string domain)
    {
        Line line = Bob.Connect(direct ? Tier.Registrars[0].Host : Tier.Edges[1].Host);
        Assert.Equal(200, Bob.Ask(line, Bob.NewRegister(line) with { To = $"<sip:bob@{domain}>" }).Status);
        Request second = Bob.NewRegister(line) with { To = "<sip:carol@example.com>" };
        Bob.Password = "secret-carol";
        Assert.Equal(200, Bob.Final(line.Send(Bob.Answering(Bob.Final(line.Send(second)), second, "carol"))).Status);
        line.Close();
        World.Run(10);

        Assert.Empty(Tier.BindingsOf("bob").Concat(Tier.BindingsOf("carol")));
    }

    [Theory]
    [InlineData(Transport.Udp)]
    [InlineData(Transport.Tls)]
    public void A_phone_connected_directly_calls_and_is_called(Transport transport)
    {
        Line line = Bob.Connect(Tier.Registrars[0].Host, transport);
        Text ok = Bob.Ask(line, Bob.NewRegister(line));
        line.Send(Alice.Call(AliceLine, Bob).Callee.Request("BYE"));
        AliceLine.Send(Bob.Call(line, Alice).Callee.Request("BYE"));

        Assert.Equal(("outbound", null), (ok["Require"], ok["Path"]));
        Assert.Equal((AliceLine, line), (Alice.Expect("BYE").Line, Bob.Expect("BYE").Line));
    }

    [Fact]
    public void A_domain_that_is_not_served_is_refused_without_a_challenge() =>
        Assert.Equal(403, Alice.Final(AliceLine.Send(Alice.NewRegister(AliceLine) with { To = "<sip:alice@elsewhere.example>" })).Status);
}
