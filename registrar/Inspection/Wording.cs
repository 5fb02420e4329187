using EdgeTier.Link.Tokens;

namespace EdgeTier.Registrar.Inspection;

internal static class Wording
{
    public static string Of(FlowFailure failure) => failure switch
    {
        FlowFailure.Restarted => "its edge has restarted",
        FlowFailure.Unreachable => "nobody listens at its address",
        FlowFailure.LinkDown => "its edge is down or cut off",
        FlowFailure.Silent => "the phone did not answer on it",
        FlowFailure.ForeignEdge => "its edge answered 430",
        _ => "it has closed",
    };
}
