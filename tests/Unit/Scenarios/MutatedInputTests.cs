using EdgeTier.Edge;
using EdgeTier.Sip.Peers;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Damaged messages at every step of a call. The world fails the test on any exception in the product.</summary>
public sealed class MutatedInputTests() : AliceAndBob(
    Tier.Usual with { SourceRate = 0, MaxBindings = 8, Upstreams = [PeerUri.Parse("sip:10.1.0.1")], Voicemail = "sip:vm@10.1.0.1" }, new EdgeOptions { SourceRate = 0 })
{
    private const int Rounds = 300;

    private static readonly string[] Extras =
    [
        "Supported: gruu, histinfo, outbound", "History-Info: <sip:a@b?Privacy=none>;index=1.1", "Privacy: id", "P-Asserted-Identity: <sip:a@b>", "Max-Breadth: 9",
        "Record-Route: <sip:inner;lr>", "Path: <sip:inner;lr;ob>",
    ];

    [Theory]
    [InlineData("REGISTER", "sip:example.com", false)]
    [InlineData("REGISTER", "sip:example.com", true)]
    [InlineData("INVITE", "sip:bob@example.com", false)]
    [InlineData("INVITE", "sip:100@example.com;user=phone", true)]
    [InlineData("SUBSCRIBE", "sip:bob@example.com;gr=urn:uuid:00000000-0000-1000-8000-0000c6336402;grid=1", false)]
    public void Requests_with_a_login_break_nothing(string method, string uri, bool direct)
    {
        RegisterBob();
        Line line = Alice.Connect(direct ? Tier.Registrars[0].Host : Tier.Edges[0].Host);
        Request request = (method == "REGISTER" ? Alice.NewRegister(line) : Alice.New(method, uri)).Plus(Extras);
        request = Alice.Answering(Alice.Final(line.Send(request)), request);
        foreach ((int, int, string)[] edits in Mutations.Any.Draw(Rounds, (uint)(uri.Length + (direct ? 100 : 0))))
        {
            line.SendBytes(edits.Apply((request with { Branch = Alice.Unique("z9hG4bK"), CallId = Alice.Unique("call") }).On(line)));
            World.Run(5);
        }

        if (method == "REGISTER") Bob.SendWithLogin(Bob.Connect(Tier.Edges[0].Host), Bob.New("INVITE", Alice.Aor));
        AssertRecovers();
    }

    [Theory]
    [InlineData("INVITE")]
    [InlineData("ACK")]
    [InlineData("NOTIFY")]
    public void Requests_in_a_dialog_break_nothing(string method)
    {
        RegisterBob();
        Dialog dialog = Alice.Call(AliceLine, Bob).Caller;
        foreach ((int, int, string)[] edits in Mutations.Any.Draw(Rounds, (uint)method[0])) AliceLine.SendBytes(edits.Apply(dialog.Request(method).Plus(Extras).On(AliceLine)));

        AssertRecovers();
    }

    [Theory]
    [InlineData(183)]
    [InlineData(200)]
    [InlineData(407)]
    public void Responses_break_nothing(int status)
    {
        Line line = RegisterBob();
        Request request = Alice.New("INVITE", Bob.Aor).Plus(Extras);
        request = Alice.Answering(Alice.Final(AliceLine.Send(request)), request);
        foreach ((int, int, string)[] edits in Mutations.Any.Draw(Rounds / 2, (uint)status))
        {
            AliceLine.Send(request with { Branch = Alice.Unique("z9hG4bK"), CallId = Alice.Unique("call") });
            Text invite = Bob.Expect(text => text.Raw.StartsWith("INVITE", StringComparison.Ordinal), "INVITE");
            line.SendBytes(edits.Apply($"SIP/2.0 {status} Mutated{invite.Raw[invite.StartLine.Length..]}"));
        }

        AssertRecovers();
    }

    /// <summary>Many got through, since otherwise little was tested. In the end nothing is left of them, and the tier still serves.</summary>
    private void AssertRecovers()
    {
        World.Run(10);
        Assert.True(Tier.Edges[0].Proxy.Engine.Counters.Requests.Total + Tier.Registrar.Engine.Counters.Requests.Total > Rounds / 5);
        World.Run(260_000);
        Assert.Equal([0, 0, 0], Tier.Edges.Select(edge => edge.Proxy.Engine.PendingCount).Append(Tier.Registrar.Engine.PendingCount));
        Assert.Equal(200, RegisterAs(Tier.Phone("carol"), "<sip:c@h>").Status);
    }
}
