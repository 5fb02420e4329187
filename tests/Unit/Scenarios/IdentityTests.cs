using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>P-Asserted-Identity (RFC 3325) and Privacy (RFC 3323). The PBX is trusted, and phones are not.</summary>
public sealed class IdentityTests : AliceAndBob
{
    private const string Asserted = "P-Asserted-Identity", Boss = "<sip:boss@example.com>";

    private readonly ScriptedPhone _pbx;

    public IdentityTests()
        : base(Tier.Usual with { TrustedPeers = Only("10.1.0.1"), Upstreams = [PeerUri.Parse("sip:10.1.0.1")] })
    {
        _pbx = Tier.Server("10.1.0.1");
        RegisterBob();
    }

    [Theory]
    [InlineData("none", false, true)]
    [InlineData("id", false, false)]
    [InlineData("user; header", false, false)]
    [InlineData("id", true, true)]
    public void The_login_replaces_what_a_phone_asserts(string privacy, bool toPbx, bool shown)
    {
        Send("INVITE", toPbx ? "sip:100@example.com" : Bob.Aor, $"{Asserted}: {Boss}", $"P-Preferred-Identity: {Boss}", $"Privacy: {privacy}");
        Text invite = (toPbx ? _pbx : Bob).Expect("INVITE");

        Assert.Equal(shown ? [$"<{Alice.Aor}>"] : [], invite.Values(Asserted));
        Assert.Null(invite["P-Preferred-Identity"]);
    }

    [Fact]
    public void An_anonymous_caller_is_named_to_the_pbx_alone()
    {
        foreach (string uri in (string[])[Bob.Aor, "sip:100@example.com"])
            Alice.SendWithLogin(AliceLine, Alice.New("INVITE", uri) with { From = "<sip:anonymous@anonymous.invalid>;tag=1" });

        Assert.Equal((null, $"<{Alice.Aor}>"), (Bob.Expect("INVITE")[Asserted], _pbx.Expect("INVITE")[Asserted]));
    }

    [Fact]
    public void An_anonymous_caller_from_the_pbx_is_not_named_to_the_phone()
    {
        Request invite = _pbx.New("INVITE", Bob.Aor).Plus($"{Asserted}: {Boss}") with { From = "<sip:anonymous@anonymous.invalid>;tag=1" };
        _pbx.Connect(Tier.Registrars[0].Host, Transport.Udp).Send(invite);

        Assert.Null(Bob.Expect("INVITE")[Asserted]);
    }

    [Fact]
    public void An_anonymous_caller_logs_in_to_the_domain_of_its_preferred_identity()
    {
        var tier = new Tier(options: Tier.Options with { Domains = [Tier.Domain, "example.org"] }, usersFile: "username,password,domain\ncarol,secret-carol,example.org\n");
        ScriptedPhone pbx = tier.Server("10.1.0.1"), carol = tier.Phone("carol");
        Request invite = carol.New("INVITE", "tel:+15551234") with { From = "<sip:anonymous@anonymous.invalid>;tag=1" };

        carol.SendWithLogin(carol.Connect(tier.Edges[0].Host), invite.Plus("P-Preferred-Identity: <tel:+15550000>, <sip:carol@example.org>"));

        Assert.Equal("<sip:carol@example.org>", pbx.Expect("INVITE")[Asserted]);
    }

    [Theory]
    [InlineData("none", Boss)]
    [InlineData("id", null)]
    public void The_pbx_is_believed_in_requests_and_responses(string privacy, string? shown)
    {
        string[] headers = [$"{Asserted}: {Boss}", $"Privacy: {privacy}"];
        _pbx.Connect(Tier.Registrars[0].Host, Transport.Udp).Send(_pbx.New("INVITE", Bob.Aor).Plus(headers));
        Request invite = Send("INVITE", "sip:100@example.com");
        _pbx.Reply(_pbx.Expect("INVITE"), 200, headers);

        Assert.Equal((shown, shown), (Bob.Expect("INVITE")[Asserted], Alice.Final(invite)[Asserted]));
    }

    [Fact]
    public void A_phone_is_not_believed_in_a_response_or_a_dialog()
    {
        Request invite = CallBob();
        Bob.Reply(Bob.Expect("INVITE"), 200, $"{Asserted}: {Boss}");
        Text ok = Alice.Final(invite);
        AliceLine.Send(Dialog.OfCaller(Alice, ok).Request("UPDATE").Plus($"{Asserted}: {Boss}"));

        Assert.Equal((null, null), (ok[Asserted], Bob.Expect("UPDATE")[Asserted]));
    }

    [Theory]
    [InlineData("history", false, false)]
    [InlineData("header", false, false)]
    [InlineData("history", true, true)]
    [InlineData("id", false, true)]
    public void Privacy_hides_history_and_guid_from_untrusted_hops_and_call_info_always_passes(string privacy, bool toPbx, bool shown)
    {
        const string CallInfo = "call-INFO :  <http://www.example.com/a,b.jpg> ;purpose=icon,\r\n\t<sip:x>;answer-after=0";
        Send("INVITE", toPbx ? "sip:100@example.com" : Bob.Aor, $"Privacy: {privacy}", "GUID: abc", "History-Info: <sip:first@example.com>;index=1", CallInfo);
        Text invite = (toPbx ? _pbx : Bob).Expect("INVITE");

        Assert.Equal((shown, shown), (invite["History-Info"] is not null, invite["GUID"] is not null));
        Assert.Contains($"\r\n{CallInfo}\r\n", invite.Raw);
    }
}
