using System.CommandLine;
using EdgeTier.Cli.Inspection;
using EdgeTier.Cli.Options;
using EdgeTier.Link.Contract;

namespace EdgeTier.Cli.Commands;

internal static class KickCommand
{
    private static readonly Argument<string?> User = new("USER") { Description = "Remove this user's bindings.", Arity = ArgumentArity.ZeroOrOne };
    private static readonly Setting<string> Binding = new("--binding", "ID", "Only this one of them, as 'edgetier bindings' names it.", Values.Text);
    private static readonly Setting<string> Flow = new("--flow", "FLOW", "Close this flow instead, as 'edgetier flows' names it.", Values.Text);

    public static Command Create()
    {
        Command command = TierClient.CommandWith("kick", "Close a flow, or remove bindings. The phone may register again.", RunAsync, Binding, Flow);
        command.Arguments.Add(User);
        return command;
    }

    private static Task<int> RunAsync(ParseResult line, TierClient tier) => (line.GetValue(User), Binding.Find(line), Flow.Find(line)) switch
    {
        (null, null, { } flow) => CloseAsync(tier, flow, Output.Json.IsOn(line)),
        ({ } user, var binding, null) => UnbindAsync(tier, new UserQuery { User = user, Binding = binding ?? "" }, Output.Json.IsOn(line)),
        _ => throw new UsageException("give either USER, perhaps with --binding ID, or --flow FLOW"),
    };

    private static async Task<int> CloseAsync(TierClient tier, string name, bool json)
    {
        List<FlowInfo> closed = [.. (await tier.AskAsync(new Question { Kick = name })).SelectMany(answer => answer.Flows)];
        if (json) Output.JsonList(closed);
        else closed.ForEach(flow => Output.Line($"Closed {flow.Name}, from {flow.Address}."));
        if (closed.Count == 0) TierClient.Warn($"there is no flow {name}; see 'edgetier flows'");
        return closed.Count == 0 ? 1 : 0;
    }

    private static async Task<int> UnbindAsync(TierClient tier, UserQuery query, bool json)
    {
        UserReport removed = await tier.Replicas[0].Client.UnbindAsync(query, deadline: Replica.Deadline);
        if (json) Output.JsonList(removed.Bindings);
        else removed.Bindings.ToList().ForEach(binding => Output.Line($"Removed binding {binding.Id} of {removed.User}, over {binding.Flow.Name}."));
        if (removed.Bindings.Count == 0) TierClient.Warn($"{removed.User} has no {(query.Binding.Length > 0 ? "such binding" : "bindings")}; see 'edgetier bindings'");
        return removed.Bindings.Count == 0 ? 1 : 0;
    }
}
