using System.CommandLine;

namespace EdgeTier.Cli.Options;

/// <summary>A command that remembers its settings, so that their values can be checked without running it.</summary>
internal sealed class SettingsCommand : Command
{
    public SettingsCommand(string name, string description, IEnumerable<Setting> settings) : base(name, description)
    {
        Settings = [.. settings];
        foreach (Setting setting in Settings) Options.Add(setting.Option);
    }

    public IReadOnlyList<Setting> Settings { get; }
}
