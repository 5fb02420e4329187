using EdgeTier.Link.Contract;

namespace EdgeTier.Cli.Inspection;

/// <summary>A <see cref="UserReport"/> for a person: the verdict first, and then the evidence.</summary>
internal static class Explanation
{
    public static void Print(UserReport report)
    {
        Output.Line(Verdict(report));
        if (report.Known && report.Voicemail.Length > 0) Output.Line($"A call that is not answered goes to {report.Voicemail}.");
        foreach (IGrouping<string, BindingInfo> device in report.Bindings.GroupBy(binding => binding.Device))
        {
            Output.Line();
            Output.Line($"Device {device.Key}{(device.First().Q < 1 ? $", q={device.First().Q}" : "")}");
            Output.Table(
                ["FLOW", "PUBLIC ADDRESS", "KEEP-ALIVE", "LAST HEARD", "EXPIRES", "A CALL NOW"],
                device.Select(binding => new[]
                {
                    binding.Flow.Name, binding.Flow.Address, Output.Ago(binding.Flow.LastKeepAliveAt), Output.Ago(binding.Flow.LastHeardAt), Output.In(binding.ExpiresAt),
                    UseOf(binding, report.Known),
                }),
                "  ");
        }

        Output.Line();
        Output.Line(report.Failures.Count == 0 ? "No recent failures." : "Recent failures");
        if (report.Failures.Count == 0) return;
        Output.Table(
            ["WHEN", "WHAT", "FLOW", "CALL-ID"],
            report.Failures.Select(failure => new[] { Output.Ago(failure.At), failure.Times > 1 ? $"{failure.What} ({failure.Times} times)" : failure.What, failure.Flow, failure.CallId }),
            "  ");
    }

    private static string UseOf(BindingInfo binding, bool isKnownUser)
    {
        if (binding.Problem.Length > 0) return $"skips it: {binding.Problem}";
        if (!isKnownUser) return "";
        return (binding.Chosen ? "goes here" : "falls back to it") + (binding.Flow.Silent ? ", but it has fallen silent" : "");
    }

    private static string Verdict(UserReport report)
    {
        List<BindingInfo> chosen = [.. report.Bindings.Where(binding => binding.Chosen)];
        if (!report.Known) return $"{report.User} is not a user of this tier: it cannot log in, and no phone rings for it. Names are case-sensitive.";
        if (report.Bindings.Count == 0) return $"{report.User} is unreachable: no device is registered.";
        if (chosen.Count == 0) return $"{report.User} is unreachable: none of its flows works.";
        if (chosen.TrueForAll(binding => binding.Flow.Silent)) return $"{report.User} is probably unreachable: it is registered, but has fallen silent.";

        List<BindingInfo> first = chosen.FindAll(binding => binding.Q == chosen[0].Q);
        bool hasSpare = report.Bindings.Count(binding => binding.Problem.Length == 0 && !binding.Flow.Silent) > 1;
        return $"{report.User} is reachable{(hasSpare ? "" : ", with no flow to spare")}. A call now rings over {string.Join(" and ", first.Select(binding => binding.Flow.Name))}"
            + (first.Count < chosen.Count ? ", and then the devices with a lower q." : ".");
    }
}
