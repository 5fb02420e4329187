using System.Security.Cryptography;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 3261 §22 and RFC 8760.</summary>
public sealed class DigestLoginTests() : AliceAndBob(registrars: 2)
{
    [Theory]
    [InlineData("REGISTER", 401, "WWW-Authenticate")]
    [InlineData("INVITE", 407, "Proxy-Authenticate")]
    public void Only_md5_is_offered_unless_more_is_switched_on(string method, int status, string header)
    {
        Text challenged = Challenge(Alice.New(method, Alice.Aor));

        Assert.Equal(status, challenged.Status);
        Assert.Matches("^Digest realm=\"example.com\", nonce=\"[^\"]+\", qop=\"auth\", algorithm=MD5$", Assert.Single(challenged.Lines(header)));
    }

    [Theory]
    [InlineData("alice")]
    [InlineData("nobody")]
    public void A_wrong_password_and_an_unknown_user_look_alike(string user)
    {
        ScriptedPhone phone = Tier.Phone(user);
        phone.Password = "";
        Text refused = RegisterAs(phone, phone.Contact);

        Assert.Equal((401, null), (refused.Status, Stale(refused)));
    }

    [Theory]
    [InlineData(290_000, 200, null)]
    [InlineData(302_000, 401, "true")]
    public void An_old_nonce_is_stale(int age, int status, string? stale)
    {
        Request register = Alice.NewRegister(AliceLine);
        Text challenged = Challenge(register);
        World.Run(age);
        Text answer = Challenge(Alice.Answering(challenged, register));

        Assert.Equal((status, stale), (answer.Status, Stale(answer)));
    }

    [Theory]
    [InlineData(Transport.Udp)]
    [InlineData(Transport.Tcp)]
    public void Credentials_replayed_from_another_flow_are_challenged(Transport transport)
    {
        Line line = Bob.Connect(Tier.Edges[1].Host, transport);
        ScriptedPhone thief = Tier.Phone("bob");
        Request overheard = Bob.NewRegister(line);
        overheard = Bob.Answering(Bob.Final(line.Send(overheard)), overheard);

        Assert.Equal(401, thief.Final(thief.Connect(Tier.Edges[1].Host, transport).Send(overheard)).Status);
        Assert.Empty(Tier.BindingsOf("bob"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_nonce_is_good_on_every_replica(int killed)
    {
        Request register = Alice.NewRegister(AliceLine);
        Text challenged = Challenge(register);
        Tier.Registrars[killed].Host.Kill();

        Assert.Equal(200, Challenge(Alice.Answering(challenged, register)).Status);
    }

    [Theory]
    [InlineData("REGISTER")]
    [InlineData("INVITE")]
    public void One_user_cannot_speak_for_another(string method) =>
        Assert.Equal(403, Alice.Ask(AliceLine, Alice.New(method, Bob.Aor) with { From = $"<{Bob.Aor}>;tag=1" }).Status);

    [Theory]
    [InlineData("sip:192.0.2.10:5060", "alice")]
    [InlineData("sip:example.com", "alice@example.com")]
    public void A_uri_unlike_the_request_uri_and_a_name_with_the_domain_are_accepted(string uri, string username)
    {
        Request register = Alice.NewRegister(AliceLine);

        Assert.Equal(200, Challenge(Alice.Answering(Challenge(register), register with { Uri = uri }, username) with { Uri = register.Uri }).Status);
    }

    [Fact]
    public void Credentials_for_one_method_are_no_good_for_another()
    {
        Request message = Alice.New("MESSAGE", Bob.Aor);

        Assert.Equal(407, Challenge(Alice.Answering(Challenge(message), message) with { Method = "INVITE" }).Status);
    }

    [Fact]
    public void Sha_256_is_not_accepted_unless_it_is_offered()
    {
        Request register = Alice.NewRegister(AliceLine);
        var altered = new Text(Challenge(register).Raw.Replace("=MD5", "=SHA-256", StringComparison.Ordinal), AliceLine);

        Assert.Equal(401, Challenge(Alice.Answering(altered, register)).Status);
    }

    [Fact]
    public void Among_credentials_of_one_realm_only_ours_are_used_and_removed()
    {
        const string Theirs = "Digest username=\"alice\", realm=\"example.com\", nonce=\"pbx\", uri=\"sip:x\", response=\"00\"";
        RegisterBob();
        Request invite = Alice.New("INVITE", Bob.Aor).Plus($"Proxy-Authorization: {Theirs}");
        AliceLine.Send(Alice.Answering(Challenge(invite), invite).Plus($"Proxy-Authorization: {Theirs}"));

        Assert.Equal([Theirs, Theirs], Bob.Expect("INVITE").Lines("Proxy-Authorization"));
    }

    [Fact]
    public void The_credentials_of_a_register_do_not_reach_a_callee_either()
    {
        RegisterBob();
        Request register = Alice.NewRegister(AliceLine);

        CallBob(Alice.Answering(Challenge(register), register).Headers[^1], "Authorization: Digest nonce=\"bobs\"");

        Assert.Equal(["Digest nonce=\"bobs\""], Bob.Expect("INVITE").Lines("Authorization"));
    }

    [Theory]
    [InlineData("alice", "SHA-256", 200)]
    [InlineData("alice", "MD5", 200)]
    [InlineData("bob", "MD5", 200)]
    [InlineData("bob", "SHA-256", 401)]
    public void A_password_serves_both_algorithms_and_an_ha1_only_md5(string user, string algorithm, int status)
    {
        string ha1 = Convert.ToHexStringLower(CryptographicOperations.HashData(HashAlgorithmName.MD5, "bob:example.com:secret-bob"u8));
        var tier = new Tier(options: Tier.Usual with { OfferSha256 = true }, usersFile: $"username,password,ha1\nalice,secret-alice,\nbob,,{ha1}\n");
        ScriptedPhone phone = tier.Phone(user);
        Line line = phone.Connect(tier.Edges[0].Host);
        Request register = phone.NewRegister(line);
        Text challenged = phone.Final(line.Send(register));
        var chosen = new Text(challenged.Raw.Replace("=SHA-256", $"={algorithm}", StringComparison.Ordinal), line);

        Assert.Equal(["SHA-256", "MD5"], challenged.Lines("WWW-Authenticate").Select(offer => Text.Parameter(offer, "algorithm")));
        Assert.Equal(status, phone.Final(line.Send(phone.Answering(chosen, register))).Status);
    }

    private static string? Stale(Text challenged) => Text.Parameter(challenged["WWW-Authenticate"], "stale");

    private Text Challenge(Request request) => Alice.Final(AliceLine.Send(request));
}
