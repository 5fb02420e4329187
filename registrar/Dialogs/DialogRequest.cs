using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Registrar.Routing;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Registrar.Dialogs;

/// <summary>A request inside a dialog. It has one branch, and is never retargeted.</summary>
internal sealed class DialogRequest(Dispatch dispatch, ServerTransaction transaction, Origin origin, DialogLeg leg, Action<FlowId> onAnswered)
    : ProxiedRequest(dispatch, transaction, origin, leg.Sender)
{
    protected override int OwnRoutes => leg.OwnRoutes;

    protected override bool MayRetarget => false;

    public override void OnAnswered(Target target, int status)
    {
        // A phone that is only thought to be the party proves it by accepting a request of the dialog.
        if (target.Party.Flow is { } flow && (target.Party.Device == leg.Receiver.Device || status is >= 200 and < 300)) onAnswered(flow);
    }

    protected override DialogToken TokenFor(Target target) => leg.Token;

    protected override Branch? Retarget(int status) => null;
}
