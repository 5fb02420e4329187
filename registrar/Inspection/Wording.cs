using EdgeTier.Link.Tokens;

namespace EdgeTier.Registrar.Inspection;

internal static class Wording
{
    public const string RetiredKey = "it was registered under a key that the tier no longer has";

    public static string Of(FlowFailure failure, FlowId? flow) => failure switch
    {
        FlowFailure.LinkDown when flow is { IsDirect: true } direct => $"it is connected directly to {direct.Owner}, and no other replica can use it",
        FlowFailure.Restarted when flow is { IsDirect: true } => "its registrar has restarted",
        FlowFailure.Restarted => "its edge has restarted",
        FlowFailure.Unreachable => "nobody listens at its address",
        FlowFailure.LinkDown => "its edge is down or cut off",
        FlowFailure.Silent => "the phone did not answer on it",
        FlowFailure.ForeignEdge => "its edge answered 430",
        _ => "it has closed",
    };
}
