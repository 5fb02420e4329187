using EdgeTier.Operator.Rendering;

namespace EdgeTier.Operator.Reconciling;

/// <summary>Finds the values that the schema allows and that a pod would refuse to start with.</summary>
internal static class ArgumentChecks
{
    public static IEnumerable<Mistake> Of(Workload workload, InputChecks checks)
    {
        var line = Arguments.For(workload, workload.PodName(0), "node");
        if (checks.Arguments(line.Words) is not { } problem) yield break;
        yield return Mistake.InSpec(problem.Split(' ', 2) is [string option, string rest] && line.FieldOf(option) is { } field
            ? $"spec.{field} has {rest}."
            : $"A pod would refuse its arguments: {problem}.");
    }
}
