using System.IO.Hashing;
using System.Text;
using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Routing;

/// <summary>The destinations that are not local users: upstreams, other domains and voicemail.</summary>
internal sealed class Outside
{
    private const int MaxServersTried = 8;

    private readonly Dispatch _dispatch;
    private readonly IServerLocator _locator;
    private readonly PeerHealth _health;
    private readonly PeerGroup _upstreams;
    private readonly PeerGroup _voicemail;

    public Outside(Dispatch dispatch, PeerFlows flows, IServerLocator locator, RegistrarOptions options)
    {
        _dispatch = dispatch;
        _locator = locator;
        _health = new PeerHealth(dispatch.Loop);
        _upstreams = new PeerGroup(dispatch.Engine, flows, locator, _health, options.Upstreams);
        _voicemail = new PeerGroup(dispatch.Engine, flows, locator, _health, options.Voicemail is { } uri ? [PeerUri.Parse(uri)] : []);
    }

    /// <summary>Only a user who logged in is ever relayed.</summary>
    public void Route(NewCall call, bool isOurDomain)
    {
        SipMessage request = call.Transaction.Request;
        if (call.Login is null) call.Transaction.Respond(isOurDomain ? 404 : 403);
        else if (!_upstreams.IsEmpty) call.Fork(BranchTo(call, _upstreams, upstream => isOurDomain || !request.RequestUri.IsSip ? AtUpstream(request.RequestUri, upstream) : null));
        else if (isOurDomain || !request.RequestUri.IsSip || request.RequestUri.Host.Length > 253 || !_dispatch.Reach.HasListeners) call.Transaction.Respond(404);
        else _dispatch.Loop.Await(PeerUri.Of(request.RequestUri).LocateAsync(_locator), found => RouteToDomain(call, found), _dispatch.Loop.Report);
    }

    /// <summary>RFC 4458. Null when the call has no voicemail; otherwise, makes the branch for a given cause.</summary>
    public Func<int, Branch>? VoicemailFor(NewCall call, string aor)
    {
        if (_voicemail.IsEmpty || call.Transaction.Method != SipMethod.Invite) return null;
        return cause => BranchTo(
            call, _voicemail, _ => Encoding.UTF8.GetBytes($"{_dispatch.Options.Voicemail};target={Uri.EscapeDataString(AddressOfRecord.ToUri(aor))};cause={cause}"));
    }

    /// <summary>A number dialled at our domain means nothing to a trunk until it is at the trunk's.</summary>
    private static byte[] AtUpstream(SipUri dialled, PeerUri upstream)
    {
        using SipWriter uri = SipWriter.Rent().Write($"{(dialled.IsSecure ? "sips" : "sip")}:{dialled.User}{(dialled.User.IsEmpty ? "" : "@")}{upstream.Host}");
        if (upstream.Port is { } port) uri.Write($":{port}");
        return uri.Write(dialled.IsSip ? dialled.Parameters.Find("user"u8).Whole : ";user=phone"u8).Written.ToArray();
    }

    private PeerBranch BranchTo(NewCall call, PeerGroup group, Func<PeerUri, byte[]?> uriAt)
    {
        IEnumerable<Target> targets = group.Draw((int)XxHash32.HashToUInt32(call.Transaction.Request.CallId))
            .Select(server => new Target(new Party { Peer = server.Address, IsTrusted = true }, [], uriAt(server.Uri)));
        return new PeerBranch(_dispatch, call, _health, [.. targets.Take(MaxServersTried)]);
    }

    /// <summary>RFC 3263, to public addresses only. What is checked is the address that is then used, so DNS cannot change its mind in between.</summary>
    private void RouteToDomain(NewCall call, List<PeerAddress> found)
    {
        if (!call.Transaction.IsPending) return;
        List<Target> targets =
        [
            .. _health.UpFirst(found.Where(server => PublicAddresses.Include(server.Endpoint)), server => server)
                .Take(MaxServersTried)
                .Select(server => new Target(new Party { Peer = server }, [])),
        ];
        if (targets.Count > 0) call.Fork(new PeerBranch(_dispatch, call, _health, targets));
        else call.Transaction.Respond(found.Count > 0 ? 403 : 404);
    }
}
