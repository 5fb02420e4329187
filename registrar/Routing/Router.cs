using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Gruu;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Registrar.Users;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Routing;

/// <summary>Routes a request that is not in a dialog: who is asking, may they, and for whom (RFC 3261 §16.5).</summary>
internal sealed class Router(Dispatch dispatch, Authenticator authenticator, IUserDirectory users, StoreCalls calls, Outside outside)
{
    private RegistrarOptions Options => dispatch.Options;

    public void Route(ServerTransaction transaction, Origin origin)
    {
        SipMessage request = transaction.Request;
        SipUri from = request.From.Uri;
        string? domain = Options.DomainOf(from);
        bool anonymous = TrustBoundary.IsAnonymous(from);

        // A user who withholds their name must still log in, unless the call is one that any stranger could make.
        if (anonymous && (!Options.AllowAnonymous || Options.DomainOf(request.RequestUri) is null || !Authenticator.OurCredentials(request).Nonce.IsEmpty))
            domain ??= PreferredDomain(request) ?? Options.DomainOf(request.RequestUri) ?? Options.Domains[0];

        if (origin.Trust == Trust.Peer || (domain is null && Options.AllowAnonymous))
            FindCallee(transaction, origin, CallerAt(origin, request));
        else if (domain is null)
            transaction.Respond(403);
        else
            authenticator.Authenticate(transaction, origin, anonymous ? null : from.User.Unescaped(), domain, user => FindCaller(transaction, origin, AddressOfRecord.Of(user, domain)));
    }

    private static Party CallerAt(Origin origin, SipMessage request)
    {
        if (!origin.IsServer) return new Party { Flow = origin.Flow, IsTrusted = origin.Trust == Trust.Peer };

        // A server's connection comes from any port. Its Via says where it listens.
        Flow flow = origin.Arrival;
        request.TopVia.TryGetSentBy(out ReadOnlySpan<byte> host, out int? port);
        Endpoint listening = flow.IsReliable ? flow.Remote with { Port = (ushort)(port ?? PeerUri.DefaultPort(flow.Transport)) } : flow.Remote;
        return new Party
        {
            Flow = flow.IsReliable ? origin.Flow : null,
            Peer = new PeerAddress(flow.Transport, listening, flow.Transport.IsSecure && host.Length <= 253 ? host.AsString() : ""),
            IsTrusted = origin.Trust == Trust.Peer,
        };
    }

    /// <summary>Carriers add parameters such as <c>npdi</c> or <c>tgrp</c> to a telephone number (RFC 3261 §19.1.6).</summary>
    private static string NameIn(SipUri uri) => (uri.Parameters["user"u8].Is("phone"u8) ? uri.User[..uri.User.LengthBefore(';')] : uri.User).Unescaped();

    /// <summary>RFC 3325 §6: this is how a caller with an anonymous From tells its proxy who it is.</summary>
    private string? PreferredDomain(SipMessage request)
    {
        foreach (ReadOnlySpan<byte> identity in request.Values(HeaderName.PPreferredIdentity))
        {
            if (Options.DomainOf(new NameAddress(identity).Uri) is { } domain) return domain;
        }

        return null;
    }

    /// <summary>Which of the user's devices is calling has to be settled now: by the time that it matters, this flow is gone.</summary>
    private void FindCaller(ServerTransaction transaction, Origin origin, string aor)
    {
        SipMessage request = transaction.Request;
        var contact = new NameAddress(request.Values(HeaderName.Contact)[0]);
        GruuName? gruu = GruuName.IsGruu(contact.Uri) && Options.DomainOf(contact.Uri) is { } domain ? GruuName.Read(contact.Uri, domain, dispatch.Keys) : null;
        string? instance = Devices.InstanceOf(contact, request);
        Party caller = CallerAt(origin, request) with { Aor = aor, Device = gruu?.Device ?? Devices.Number(instance, contact.Uri) };

        // RFC 5627 §6.2.
        if (gruu is not null && gruu.Value.Aor != aor) transaction.Respond(403, "GRUU Of Another User");
        else if (Devices.NamesItself(caller.Device) || !request.MayCreateDialog) FindCallee(transaction, origin, caller);
        else dispatch.Location.Find(aor, own => FindCallee(transaction, origin, Recognize(caller, own, request)));
    }

    private static Party Recognize(Party caller, List<Target> own, SipMessage request)
    {
        Target? found = own.Find(target => caller.Peer is null && target.Party.Flow == caller.Flow)
            ?? own.Find(target => new SipUri(target.Uri).IsEquivalentTo(new NameAddress(request.Values(HeaderName.Contact)[0]).Uri));
        return found is null ? caller : caller with { Device = found.Party.Device };
    }

    private void FindCallee(ServerTransaction transaction, Origin origin, Party caller)
    {
        if (!transaction.IsPending) return;
        var call = new NewCall(dispatch, transaction, origin, caller);
        if (call.HasLooped()) return;

        // Trunks and PBXs tend to call a user at our address.
        SipUri uri = transaction.Request.RequestUri;
        bool atOurAddress = caller.IsTrusted && (Endpoint.FromHost(uri.Host, 0) is not null || origin.Arrival.SentBy.StartsWith($"{uri.Host.AsString()}:", StringComparison.OrdinalIgnoreCase));
        if ((Options.DomainOf(uri) ?? (atOurAddress ? Options.Domains[0] : null)) is not { } domain) outside.Route(call, isOurDomain: false);
        else if (!GruuName.IsGruu(uri)) Ring(call, AddressOfRecord.Of(NameIn(uri), domain), null);
        else if (GruuName.Read(uri, domain, dispatch.Keys) is { } gruu) Ring(call, gruu.Aor, gruu);
        else transaction.Respond(404);
    }

    /// <summary>The directory is asked first, so that a user who is removed stops ringing at once.</summary>
    private void Ring(NewCall call, string aor, GruuName? gruu)
    {
        (string name, string domain) = AddressOfRecord.Split(aor);
        calls.For(call.Transaction, users.FindAsync(name, domain), user =>
        {
            if (user is not null) calls.For(call.Transaction, dispatch.Location.FindAsync(aor), targets => Ring(call, aor, gruu, targets));
            else if (gruu is null) outside.Route(call, isOurDomain: true);
            else call.Transaction.Respond(404);
        });
    }

    private void Ring(NewCall call, string aor, GruuName? gruu, List<Target> targets)
    {
        if (targets.Count == 0) dispatch.Failures.Note(aor, $"{call.Transaction.Method.Name} found no device registered", null, call.Transaction);

        // RFC 5627 §5.3: a temporary GRUU ends with its registration, and a public one is merely unavailable.
        if (gruu is { } device) targets.RemoveAll(target => !device.Covers(target));
        if (gruu?.Epoch is not null && targets.Count == 0) call.Transaction.Respond(404);
        else call.Ring(targets, toGruu: gruu is not null, voicemail: gruu is null ? outside.VoicemailFor(call, aor) : null);
    }
}
