using System.CommandLine;
using System.CommandLine.Parsing;

namespace EdgeTier.Cli.Options;

/// <summary>A bad option or file. The message is one line that names it and the fix.</summary>
internal sealed class UsageException(string message) : Exception(message)
{
    public static UsageException For(ParseResult line)
    {
        string command = "";
        for (SymbolResult? result = line.CommandResult; result is CommandResult { Parent: not null } inner; result = result.Parent) command = $" {inner.Command.Name}{command}";

        // An option with no value takes the next option's name for one, and leaves that option's value over.
        OptionResult? starved = line.CommandResult.Children.OfType<OptionResult>()
            .FirstOrDefault(option => option.Tokens.Any(token => token.Value.StartsWith("--", StringComparison.Ordinal)));
        string problem = starved is not null ? $"{starved.Option.Name} needs a value"
            : line.UnmatchedTokens is [var unknown, ..] ? $"'{unknown}' is not an option or command here"
            : line.Errors[0].Message.TrimEnd('.');
        return new UsageException($"{problem}; see 'edgetier{command} --help'");
    }
}
