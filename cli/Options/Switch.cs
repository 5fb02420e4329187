using System.CommandLine;

namespace EdgeTier.Cli.Options;

/// <summary>An option with no value.</summary>
internal sealed class Switch(string name, string help) : Setting(name)
{
    private readonly Option<bool> _option = new(name) { Description = help };

    public override Option Option => _option;

    public bool IsOn(ParseResult line) => line.GetResult(_option) is { Implicit: false }
        ? line.GetValue(_option)
        : FromEnvironment?.ToLowerInvariant() switch
        {
            null or "false" or "0" => false,
            "true" or "1" => true,
            var other => throw new UsageException($"{Variable} '{other}': set it to true or false"),
        };
}
