namespace EdgeTier.Tests.Processes.NatLab;

public sealed class TurnOptionTests
{
    [Theory]
    [InlineData("--turn-secret-file is missing", "--turn-uri", "turn:[2001:db8::1]")]
    [InlineData("--turn-uri is missing", "--turn-secret-file", "users.csv")]
    [InlineData("--turn-uri 'turn://relay.example.com:3478': write it as", "--turn-uri", "turn://relay.example.com:3478")]
    [InlineData("--turn-uri 'turn:relay.example.com?transport=sctp': write it as", "--turn-uri", "turn:relay.example.com?transport=sctp")]
    [InlineData("--turn-secret-file users.csv: it must hold the secret alone", "--turn-uri", "turns:relay.example.com:5349?transport=tcp", "--turn-secret-file", "users.csv")]
    public async Task A_bad_option_stops_the_registrar_with_one_line(string problem, params string[] arguments)
    {
        await using var tier = new Tier();
        Node registrar = tier.AddRegistrar(arguments);

        registrar.Launch();

        Assert.Equal(2, await registrar.Process.ExitCodeAsync());
        Assert.StartsWith($"edgetier: {problem}", Assert.Single(registrar.Process.Lines));
    }

    [Fact]
    public async Task The_command_says_so_when_the_tier_has_no_relay()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 1);

        Child command = tier.Run(Paths.EdgeTier, "turn", "--user", "bob@example.com", "--password", "secret-bob", "--proxy", $"{tier.Edges[0].Uri(Transport.Udp)}", "--timeout", "30");

        Assert.Equal(1, await command.ExitCodeAsync());
        Assert.StartsWith("edgetier: the registrar gave no TURN login", command.Output);
    }
}
