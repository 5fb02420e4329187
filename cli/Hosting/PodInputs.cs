using System.CommandLine;
using EdgeTier.Cli.Commands;
using EdgeTier.Cli.Options;
using EdgeTier.Operator;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores;
using EdgeTier.Registrar.Users;

namespace EdgeTier.Cli.Hosting;

/// <summary>Lends the operator the very parsers that a pod will use.</summary>
internal static class PodInputs
{
    // Made once, since an option keeps every command that it has been added to.
    private static readonly Command Edge = EdgeCommand.Create();
    private static readonly Command Registrar = RegistrarCommand.Create();

    public static InputChecks Checks { get; } = new()
    {
        Arguments = arguments => Problem(() => Read(arguments)),
        Users = file => Problem(() => UserTable.Parse(file)),
        RedisUrl = url => Problem(() => BindingStores.CheckRedis(url)),
    };

    private static void Read(IReadOnlyList<string> arguments)
    {
        Command command = arguments[0] == "edge" ? Edge : Registrar;
        ParseResult line = command.Parse([.. arguments.Skip(1)], new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (line.Errors.Count > 0) throw UsageException.For(line);
        foreach (Setting setting in ((SettingsCommand)command).Settings) setting.Check(line);
    }

    private static string? Problem(Action read)
    {
        try
        {
            read();
            return null;
        }
        catch (Exception fault) when (fault is UsageException or UsersFileException or StoreException)
        {
            return fault.Message;
        }
    }
}
