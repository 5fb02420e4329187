using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace EdgeTier.Operator.Resources;

internal sealed record Condition(
    [property: Description("Ready, Progressing or Degraded."), Required] string Type,
    [property: Description("Whether it holds."), Required, AllowedValues("True", "False", "Unknown")] string Status,
    [property: Description("The cause, in one word.")] string Reason,
    [property: Description("The cause, and what to change.")] string Message,
    [property: Description("The generation of the spec that it describes.")] long? ObservedGeneration,
    [property: Description("When the status last changed.")] DateTimeOffset LastTransitionTime)
{
    public const string Ready = nameof(Ready);
    public const string Progressing = nameof(Progressing);
    public const string Degraded = nameof(Degraded);

    internal bool Holds => Status == "True";
}
