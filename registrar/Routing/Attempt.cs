using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Registrar.Routing;

/// <summary>One copy of a request that a <see cref="FailoverBranch"/> has sent.</summary>
internal sealed class Attempt(Target target, ClientTransaction transaction)
{
    public Target Target => target;

    public ClientTransaction Transaction => transaction;

    /// <summary>Whether anything has come back, if only a 100.</summary>
    public bool WasHeard { get; set; }

    /// <summary>Cancelled because the same party answered another, or because its branch has given up.</summary>
    public bool IsSuperseded { get; set; }

    /// <summary>The response that was taken for a failure of this way, and not for the party's answer.</summary>
    public SipMessage? Refusal { get; set; }

    public bool IsLive => transaction.IsPending && !IsSuperseded;
}
