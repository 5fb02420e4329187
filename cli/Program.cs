using System.CommandLine;
using EdgeTier.Cli.Commands;
using EdgeTier.Cli.Logging;
using EdgeTier.Cli.Options;
using EdgeTier.Link.Keys;
using EdgeTier.Operator;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Sip.Sockets;

var root = new RootCommand("A SIP edge tier that keeps phones behind NAT reachable while the servers under them come and go.")
{
    DemoCommand.Create(),
    UpCommand.Create(),
    KeysCommand.Create(),
    RegistrarCommand.Create(),
    EdgeCommand.Create(),
    OperatorCommand.Create(),
    UsersCommand.Create(),
    InspectCommands.Status(),
    InspectCommands.Flows(),
    InspectCommands.Bindings(),
    InspectCommands.Explain(),
    TraceCommand.Create(),
    KickCommand.Create(),
    ProbeCommand.Create(),
    TurnCommand.Create(),
};

// An argument that starts with @ is a value, not the name of a file of more arguments.
ParseResult line = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
try
{
    if (line.Errors.Count > 0 && line.Action is System.CommandLine.Invocation.ParseErrorAction) throw UsageException.For(line);
    return await line.InvokeAsync(new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
}
catch (Exception fault) when (fault is UsageException or KeysException or StoreException or ListenException or OperatorException)
{
    await Console.Error.WriteLineAsync($"edgetier: {Printable.Of(fault.Message)}");
    return 2;
}
