using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Reachability;

/// <summary>How things stand with a party's flow.</summary>
/// <param name="Flow">What to send on, or null.</param>
/// <param name="Failure">Why there is nothing.</param>
/// <param name="ExpectedUntil">On the loop's clock: until when it is worth waiting for the flow, or for its phone to return.</param>
internal readonly record struct Way(Flow? Flow, FlowFailure Failure = default, long ExpectedUntil = 0)
{
    /// <summary>Whether the flow will never work again. A lost link proves nothing of the flows behind it.</summary>
    public bool IsGone => Flow is null && Failure != FlowFailure.LinkDown;
}
