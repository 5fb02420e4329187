using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Dialogs;
using EdgeTier.Registrar.Gruu;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Registrar.Routing;

/// <summary>A request outside any dialog: a call, or a message or subscription, which are routed alike.</summary>
internal sealed class NewCall(Dispatch dispatch, ServerTransaction transaction, Origin origin, Party caller)
    : ProxiedRequest(dispatch, transaction, origin, caller)
{
    private readonly History _history = new(transaction.Request);
    private readonly long _startedAt = dispatch.Loop.UnixNow;
    private Func<int, Branch>? _voicemail;
    private bool _answered;

    public override string? Login => Sender.Aor;

    protected override bool MayRetarget => _voicemail is not null;

    /// <summary>RFC 5626 §7: a branch for each device, which tries that device's flows one at a time.</summary>
    public void Ring(List<Target> targets, bool toGruu, Func<int, Branch>? voicemail)
    {
        _voicemail = voicemail;
        byte[]? gruu = toGruu ? Transaction.Request.RequestUriText.ToArray() : null;
        HashSet<uint> devices = [];
        List<Branch> branches = [];
        foreach (Target first in targets)
        {
            if (!devices.Add(first.Party.Device)) continue;
            List<Target> known = targets.FindAll(target => target.Party.Device == first.Party.Device);
            if (gruu is not null) known = known.ConvertAll(target => GruuName.CarryGrid(target, Transaction.Request.RequestUri));
            var search = new DeviceSearch(Dispatch.Location, first.Party, known, _startedAt) { Gruu = gruu, Taken = devices };
            branches.Add(new DeviceBranch(Dispatch, this, search) { Priority = first.Priority });
        }

        Fork(branches);
    }

    public override void OnAnswered(Target target, int status) => _answered = true;

    protected override DialogToken TokenFor(Target target) =>
        new(DialogToken.HashOf(Transaction.Request.From.Tag), (uint)(_startedAt / 1000), Sender, target.Party);

    protected override void AddHistory(MessageEditor request, FailoverBranch branch, Target target) => _history.AddTo(request, branch, target);

    protected override void AddHistory(MessageEditor response, Branch? branch) => _history.AddTo(response, branch, Sender.IsTrusted);

    /// <summary>The causes are RFC 4458 §2.2's. Any other refusal says something about the call itself, and goes to the caller.</summary>
    protected override Branch? Retarget(int status) => status switch
    {
        486 or 600 or 603 => _voicemail?.Invoke(486),
        408 or 480 when !_answered => _voicemail?.Invoke(503),
        408 or 480 => _voicemail?.Invoke(status),
        _ => null,
    };
}
