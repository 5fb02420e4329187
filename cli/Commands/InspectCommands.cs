using System.CommandLine;
using EdgeTier.Cli.Inspection;
using EdgeTier.Cli.Options;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Inspection;

namespace EdgeTier.Cli.Commands;

/// <summary>The commands that look at a running tier and change nothing.</summary>
internal static class InspectCommands
{
    private static readonly Argument<string> User = new("USER") { Description = "NAME or NAME@DOMAIN." };
    private static readonly Argument<string?> OptionalUser = new("USER") { Description = "Only the flows that this user is registered over.", Arity = ArgumentArity.ZeroOrOne };
    private static readonly Setting<string> Pod = new("--pod", "NAME", "Only the flows of this edge or registrar.", Values.NodeName);
    private static readonly Setting<int> Limit = new("--limit", "N", "The most to list from each pod.", Values.Number(1, PodInspector.MaxFlows), "100");

    public static Command Status() => TierClient.CommandWith("status", "Show every pod of a running tier.", StatusAsync);

    public static Command Flows() => With(OptionalUser, TierClient.CommandWith("flows", "List the flows that phones hold.", FlowsAsync, Pod, Limit));

    public static Command Bindings() => With(User, TierClient.CommandWith("bindings", "List a user's registrations.", BindingsAsync));

    public static Command Explain() => With(User, TierClient.CommandWith("explain", "Say where a call to a user would go now, and what has gone wrong lately.", ExplainAsync));

    private static Command With(Argument argument, Command command)
    {
        command.Arguments.Add(argument);
        return command;
    }

    private static Task<int> StatusAsync(ParseResult line, TierClient tier)
    {
        if (Output.Json.IsOn(line))
        {
            Output.JsonList(tier.Pods);
        }
        else
        {
            Output.Table(["POD", "ROLE", "STATE", "VERSION", "STARTED", "FLOWS", "BINDINGS", "KEYS", "LINKS"], tier.Pods.Select(pod => new[]
            {
                pod.Name, pod.Role, pod.State, pod.Version, Output.Ago(pod.StartedAt), pod.StartedAt is null ? "" : $"{pod.Flows}", pod.HasBindings ? $"{pod.Bindings}" : "",
                pod.StartedAt is null ? "" : $"{pod.KeysGeneration}", string.Join(',', pod.Links.Select(link => link.Peer).Order(StringComparer.Ordinal)),
            }));
        }

        return Task.FromResult(0);
    }

    private static async Task<int> FlowsAsync(ParseResult line, TierClient tier)
    {
        (string? pod, int limit) = (Pod.Find(line), Limit.Get(line));
        if (pod is not null && !tier.Pods.Any(known => known.Name == pod)) throw Pod.Error(pod, "no such pod is linked; see 'edgetier status'");
        IEnumerable<FlowInfo> flows;
        if (line.GetValue(OptionalUser) is { } user)
        {
            flows = (await tier.ExplainAsync(user)).Bindings.Select(binding => binding.Flow).Where(flow => flow.LastHeardAt is not null && (pod ?? flow.Pod) == flow.Pod).Distinct();
        }
        else
        {
            List<Answer> answers = await tier.AskAsync(new Question { Flows = new FlowQuery { Limit = (uint)limit, Pod = pod ?? "" } });
            foreach (Answer cut in answers.Where(answer => answer.Flows.Count > 0 && answer.Flows.Count < answer.Pod.Flows))
                TierClient.Warn($"showing {cut.Flows.Count} of the {cut.Pod.Flows} flows of {cut.Pod.Name}; name a user, or raise --limit");
            flows = answers.SelectMany(answer => answer.Flows);
        }

        if (Output.Json.IsOn(line))
        {
            Output.JsonList(flows);
        }
        else
        {
            Output.Table(
                ["FLOW", "PUBLIC ADDRESS", "KEEP-ALIVE", "LAST HEARD", "USERS"],
                flows.Select(flow => new[] { flow.Name, flow.Address, Output.Ago(flow.LastKeepAliveAt), Output.Ago(flow.LastHeardAt), string.Join(',', flow.Users) }));
        }

        return 0;
    }

    private static async Task<int> BindingsAsync(ParseResult line, TierClient tier)
    {
        UserReport report = await tier.ExplainAsync(line.GetRequiredValue(User));
        if (!report.Known) TierClient.Warn($"{report.User} is not a user of this tier");
        if (Output.Json.IsOn(line))
        {
            Output.JsonList(report.Bindings);
        }
        else
        {
            Output.Table(["BINDING", "DEVICE", "REG-ID", "FLOW", "REFRESHED", "EXPIRES", "CONTACT"], report.Bindings.Select(binding => new[]
            {
                binding.Id, binding.Device, binding.RegId == 0 ? "" : $"{binding.RegId}", binding.Flow.Name, Output.Ago(binding.RefreshedAt), Output.In(binding.ExpiresAt), binding.Contact,
            }));
        }

        return 0;
    }

    private static async Task<int> ExplainAsync(ParseResult line, TierClient tier)
    {
        UserReport report = await tier.ExplainAsync(line.GetRequiredValue(User));
        if (Output.Json.IsOn(line)) Console.WriteLine(Output.JsonOf(report));
        else Explanation.Print(report);
        return 0;
    }
}
