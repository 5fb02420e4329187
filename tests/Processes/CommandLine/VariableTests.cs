namespace EdgeTier.Tests.Processes.CommandLine;

public sealed class VariableTests
{
    [Fact]
    public async Task A_tier_runs_on_variables_alone_and_the_command_line_wins_over_them()
    {
        await using var tier = new Tier();
        foreach (Node node in new[] { tier.AddRegistrar(), tier.AddEdge() })
        {
            foreach (IGrouping<string, string> option in node.Arguments[1..].Chunk(2).GroupBy(pair => pair[0], pair => pair[1]))
                node.Environment[VariableOf(option.Key)] = string.Join(',', option);
            node.Arguments.RemoveRange(1, node.Arguments.Count - 1);
        }

        tier.Registrar.Environment["EDGETIER_DIGEST_SHA256"] = "true";
        tier.Edges[0].Environment["EDGETIER_FLOW_TIMER"] = "77";
        tier.Edges[0].Arguments.AddRange("--flow-timer", "88");
        await tier.StartAddedAsync();

        RawPhone bob = await tier.RawPhoneAsync("bob", tier.Edges[0].Uri(Transport.Wss, "[::1]"));
        Assert.Contains("SHA-256", (await bob.ExchangeAsync(bob.Request("REGISTER", $"sip:{Tier.Domain}")))["WWW-Authenticate"]);
        Assert.Equal("88", (await bob.TryRegisterAsync())["Flow-Timer"]);
    }

    [Theory]
    [InlineData("edge")]
    [InlineData("registrar")]
    [InlineData("up")]
    public async Task Every_option_in_the_help_is_read_from_its_variable(string command)
    {
        await using var tier = new Tier();
        List<string> usual = new[] { tier.AddRegistrar().Arguments, tier.AddEdge().Arguments }.FirstOrDefault(arguments => arguments[0] == command) ?? [command];
        string help = await tier.Run(Paths.EdgeTier, command, "--help").SucceedsAsync();
        string[] options = [.. help.Split('\n').Where(line => line.StartsWith("  --", StringComparison.Ordinal)).Select(line => line.Split(' ')[2])];
        Assert.NotEmpty(options);

        foreach (string option in options)
        {
            // No option takes a value that starts with two dashes, so the complaint shows that the variable was read.
            string[] others = [command, .. usual[1..].Chunk(2).Where(pair => pair[0] != option).SelectMany(pair => pair)];
            Child process = tier.Own(new Child(Paths.EdgeTier, others, tier.Folder, new Dictionary<string, string> { [VariableOf(option)] = "--wrong" }));
            await Wait.UntilAsync(() => process.HasExited || process.Count("serving") > 0);
            Assert.StartsWith($"edgetier: {VariableOf(option)} '--wrong': ", process.Output);
        }
    }

    private static string VariableOf(string option) => $"EDGETIER_{option[2..].Replace('-', '_').ToUpperInvariant()}";
}
