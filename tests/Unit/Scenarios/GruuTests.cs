using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 5627. Bob has a second device, which no GRUU of the first may ring.</summary>
public sealed class GruuTests : AliceAndBob
{
    private const string Public = "pub-gruu", Temporary = "temp-gruu";

    private readonly ScriptedPhone _other;
    private readonly Line _line;

    public GruuTests()
        : base(registrars: 2)
    {
        _other = Tier.Phone("bob");
        _other.Register(Tier.Edges[0]);
        _line = Bob.Connect(Tier.Edges[1].Host);
    }

    [Fact]
    public void They_are_given_only_on_request_and_only_the_temporary_one_changes()
    {
        Assert.DoesNotContain("gruu", Bob.Ask(_line, Bob.NewRegister(_line)).Raw);
        Assert.Equal($"{Bob.Aor};gr={Bob.Instance}", Register(Public));
        Assert.Matches(@"^sip:tgruu\.[\w-]+@example\.com;gr$", Register(Temporary));
        Assert.NotEqual(Register(Temporary), Register(Temporary));
    }

    [Theory]
    [InlineData(Public, 0)]
    [InlineData(Temporary, 0)]
    [InlineData(Temporary, 1)]
    public void One_rings_its_device_alone_through_any_replica_and_carries_its_grid(string kind, int killed)
    {
        string gruu = Register(kind);
        Register(kind);
        Tier.Registrars[killed].Host.Kill();
        Request invite = Send("INVITE", $"{gruu};grid=99a");
        Text ringing = Bob.Expect("INVITE");
        Bob.Reply(ringing, 486);

        Assert.Equal(("sip:bob@10.0.0.2:5060;grid=99a", 486, 0), (ringing.Uri, Alice.Final(invite).Status, _other.Rings));
    }

    [Theory]
    [InlineData(Public, 480, 200)]
    [InlineData(Temporary, 404, 404)]
    public void Only_the_public_one_outlives_the_registration(string kind, int whileAway, int onceBack)
    {
        string gruu = Register(kind);
        Bob.Ask(_line, Bob.NewRegister(_line, expires: 0));
        Assert.Equal(whileAway, Try(gruu));
        Register(kind);

        Assert.Equal(onceBack, Try(gruu));
    }

    [Fact]
    public void A_new_call_id_ends_the_temporary_ones_but_a_second_flow_does_not()
    {
        string old = Register(Temporary);
        Bob.Register(Tier.Edges[0], regId: 2);
        Assert.Equal(200, Try(old));
        _line.Registration = ("rebooted", 0);
        string fresh = Register(Temporary);

        Assert.Equal((404, 200), (Try(old), Try(fresh)));
    }

    [Theory]
    [InlineData("sip:nobody@example.com;gr=urn:uuid:1")]
    [InlineData("sip:bob@example.com;gr")]
    [InlineData("sip:tgruu.AAAA@example.com;gr")]
    public void One_that_cannot_be_ours_gets_404(string uri) => Assert.Equal(404, Try(uri));

    [Theory]
    [InlineData(Public)]
    [InlineData(Temporary)]
    public void In_a_dialog_it_is_replaced_by_the_contact(string kind)
    {
        Bob.Contact = $"<{Register(kind)};grid=7>";
        AliceLine.Send(Alice.Call(AliceLine, Bob).Caller.Request("BYE"));

        Assert.All([Bob.Received.Find(text => text.Method == "ACK")!, Bob.Expect("BYE")], text => Assert.Equal("sip:bob@10.0.0.2:5060;grid=7", text.Uri));
        Assert.Equal(0, _other.Count("BYE"));
    }

    [Fact]
    public void A_call_is_transferred_to_one_device_by_refer()
    {
        ScriptedPhone carol = Tier.Phone("carol");
        Line line = carol.Connect(Tier.Edges[0].Host);
        line.Send(carol.Call(line, Alice).Caller.Request("REFER").Plus($"Refer-To: <{Register(Temporary)}?Replaces=abc%3Bto-tag%3D1>"));
        Send("INVITE", Text.UriOf(Alice.Expect("REFER")["Refer-To"]!).Split('?')[0], "Replaces: abc;to-tag=1");

        Assert.Equal(("abc;to-tag=1", 0), (Bob.Expect("INVITE")["Replaces"], _other.Rings));
    }

    [Fact]
    public void Nobody_may_give_the_gruu_of_another_as_their_contact()
    {
        Alice.Contact = $"<{Register(Temporary)}>";

        Assert.Equal(403, Alice.Final(CallBob()).Status);
    }

    [Fact]
    public void History_does_not_tell_a_caller_whose_temporary_gruu_it_is()
    {
        Request invite = Send("INVITE", Register(Temporary), "Supported: histinfo");
        Text ringing = Bob.Expect("INVITE");
        Bob.Reply(ringing, 180);
        Bob.Reply(ringing, 486, $"History-Info: {ringing["History-Info"]}");

        Assert.Equal((null, null), (Alice.Expect(180, invite)["History-Info"], Alice.Final(invite)["History-Info"]));
    }

    private int Try(string uri) => Alice.Final(Send("OPTIONS", uri)).Status;

    private string Register(string kind) => Text.Parameter(Bob.Ask(_line, Bob.NewRegister(_line).Plus("Supported: gruu")).Values("Contact")[^1], kind)!;
}
