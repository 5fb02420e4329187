using System.CommandLine;

namespace EdgeTier.Cli.Options;

/// <summary>An option, which may also come from its <c>EDGETIER_*</c> variable. The command line wins.</summary>
internal abstract class Setting(string name)
{
    public string Name => name;

    public string Variable => "EDGETIER" + name[1..].Replace('-', '_').ToUpperInvariant();

    public abstract Option Option { get; }

    protected string? FromEnvironment => Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } value ? value : null;

    public static Command CommandWith(string name, string description, params IEnumerable<Setting> settings) => new SettingsCommand(name, description, settings);

    /// <summary>Reads what the command line gives it, for the <see cref="UsageException"/> alone.</summary>
    public virtual void Check(ParseResult line) { }

    /// <summary>For a value that proves bad after it was read, such as the name of a broken file.</summary>
    public UsageException Error(string value, string fix) => new($"{name} {value}: {fix}");
}

/// <param name="name">With its dashes.</param>
/// <param name="placeholder">Stands for the value in help.</param>
/// <param name="help">One sentence.</param>
/// <param name="parse">Throws <see cref="FormatException"/> with the fix.</param>
/// <param name="usual">The default, as a user would type it.</param>
internal sealed class Setting<T>(string name, string placeholder, string help, Func<string, T> parse, string? usual = null) : Setting(name)
{
    private readonly Option<string[]> _option = new(name)
    {
        HelpName = placeholder,
        Description = usual is null ? help : $"{help} [default: {usual}]",
        Arity = ArgumentArity.OneOrMore,
    };

    public override Option Option => _option;

    /// <summary>Null when it is not given and has no default.</summary>
    public T? Find(ParseResult line) => Text(line) is { } text ? Parse(text, line) : default;

    public T Get(ParseResult line) => Parse(Text(line) ?? throw Missing(), line);

    /// <summary>For an option that repeats. Its variable holds the values with commas or spaces between.</summary>
    public List<T> All(ParseResult line, bool required = false)
    {
        string[] given = Given(line) ?? FromEnvironment?.Split([',', ' ', '\n'], StringSplitOptions.RemoveEmptyEntries) ?? [];
        return given.Length == 0 && required ? throw Missing() : [.. given.Select(text => Parse(text, line))];
    }

    public override void Check(ParseResult line)
    {
        foreach (string text in Given(line) ?? []) Parse(text, line);
    }

    private string[]? Given(ParseResult line) => line.GetValue(_option) is [_, ..] given ? given : null;

    private string? Text(ParseResult line) => Given(line) switch
    {
        null => FromEnvironment ?? usual,
        [var only] => only,
        _ => throw new UsageException($"{Name} is given more than once; keep one"),
    };

    private UsageException Missing() => new($"{Name} is missing; give {Name} {placeholder}, or set {Variable}");

    private T Parse(string text, ParseResult line)
    {
        try
        {
            return text.StartsWith("--", StringComparison.Ordinal) ? throw new FormatException($"it needs a value, {placeholder}") : parse(text);
        }
        catch (FormatException fault)
        {
            throw new UsageException($"{(Given(line) is null ? Variable : Name)} '{text}': {fault.Message}");
        }
    }
}
