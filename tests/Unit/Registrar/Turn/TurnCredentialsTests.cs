using System.Text.Json.Nodes;
using EdgeTier.Registrar.Turn;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Registrar.Turn;

/// <summary>Whether the password is the right one is for coturn to say, in the tests of real processes.</summary>
public sealed class TurnCredentialsTests
{
    private const string Asks = "Supported: edgetier.turn";

    private static readonly string[] Uris = ["turn:turn.example.com:3478", "turns:[2001:db8::1]:5349?transport=tcp"];

    private readonly Tier _tier;
    private string _secret = "first";

    public TurnCredentialsTests() => _tier = new Tier(options: Tier.Usual with { Turn = new TurnCredentials(Uris, () => _secret, TimeSpan.FromMinutes(10)) });

    [Fact]
    public void A_REGISTER_that_asks_gets_every_server_and_a_login_that_names_its_user_and_its_end()
    {
        long before = _tier.World.Time.GetUtcNow().ToUnixTimeSeconds();

        JsonNode server = JsonNode.Parse(Register(_tier, Asks)["TURN-Server"]!)!;

        Assert.Equal(Uris, server["urls"]!.AsArray().Select(url => (string?)url));
        Assert.Contains((string?)server["username"], (string[])[$"{before + 600}:alice@example.com", $"{before + 601}:alice@example.com"]);
    }

    [Fact]
    public void A_REGISTER_that_does_not_ask_gets_none() => Assert.Null(Register(_tier)["TURN-Server"]);

    [Fact]
    public void A_tier_without_a_relay_ignores_the_wish() => Assert.Null(Register(new Tier(), Asks)["TURN-Server"]);

    [Fact]
    public void A_wrong_password_gets_none()
    {
        ScriptedPhone alice = _tier.Phone("alice");
        alice.Password = "a guess";
        Line line = alice.Connect(_tier.Edges[0].Host);

        Assert.NotEqual(200, alice.Ask(line, alice.NewRegister(line).Plus(Asks)).Status);
        Assert.All(alice.Received, response => Assert.Null(response["TURN-Server"]));
    }

    [Fact]
    public void A_query_gets_a_login_under_the_latest_secret_and_binds_nothing()
    {
        ScriptedPhone alice = _tier.Phone("alice");
        Line line = alice.Connect(_tier.Edges[0].Host);

        JsonNode first = Query();
        _secret = "second";
        JsonNode second = Query();

        Assert.Equal((string?)first["username"], (string?)second["username"]);
        Assert.NotEqual((string?)first["credential"], (string?)second["credential"]);
        Assert.Empty(_tier.BindingsOf("alice"));

        JsonNode Query() => JsonNode.Parse(alice.Ask(line, alice.NewRegister(line).Without("Contact").Plus(Asks))["TURN-Server"]!)!;
    }

    private static Text Register(Tier tier, params string[] headers)
    {
        ScriptedPhone alice = tier.Phone("alice");
        Line line = alice.Connect(tier.Edges[0].Host);
        Text response = alice.Ask(line, alice.NewRegister(line).Plus(headers));
        Assert.Equal(200, response.Status);
        return response;
    }
}
