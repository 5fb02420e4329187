using System.Collections.Immutable;
using System.Globalization;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Gruu;
using EdgeTier.Registrar.Inspection;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Registrar.Registration;

/// <summary>RFC 3261 §10.3, step by step. The 200 leaves only after the store has the bindings.</summary>
internal sealed class RegisterHandler(
    SipLoop loop, IBindingStore store, StoreCalls calls, Authenticator authenticator, FlowTable flows, TokenKeys keys, RegistrarOptions options, RecentFailures failures)
{
    public void Handle(ServerTransaction transaction, Origin origin)
    {
        SipUri to = transaction.Request.To.Uri;
        if (!to.IsSip) transaction.Respond(400, "To Must Be A SIP URI");
        else if (options.DomainOf(to) is not { } domain) transaction.Respond(403, "Domain Not Served Here");
        else if (ProxyChecks.Understands(transaction, HeaderName.Require, IsExtension))
            authenticator.Authenticate(transaction, origin, to.User.Unescaped(), domain, user => Update(transaction, origin, AddressOfRecord.Of(user, domain)));
    }

    private static bool IsExtension(ReadOnlySpan<byte> tag) => tag.Is("outbound"u8) || tag.Is("path"u8) || tag.Is("gruu"u8);

    private void Update(ServerTransaction transaction, Origin origin, string aor)
    {
        if (new RegisterRequest(transaction.Request, aor, origin, options, keys).Read(loop.UnixNow, out BindingChange change) is { } refusal)
        {
            Refuse(transaction, aor, refusal);
            return;
        }

        calls.For(transaction, store.UpdateAsync(aor, change.Apply), bindings =>
        {
            if (change.Refusal is { } late) Refuse(transaction, aor, late);
            else Accept(transaction, aor, change, bindings);
        });
    }

    private void Refuse(ServerTransaction transaction, string aor, Refusal refusal)
    {
        failures.Note(aor, $"REGISTER refused with {refusal.Status} {refusal.Reason}".TrimEnd(), null, transaction);
        using SipWriter response = transaction.StartResponse(refusal.Status, refusal.Reason);
        if (refusal == Refusal.TooBrief) response.Write($"Min-Expires: {options.MinExpires}\r\n");
        transaction.Send(refusal.Status, response);
    }

    private void Accept(ServerTransaction transaction, string aor, BindingChange change, ImmutableArray<Binding> bindings)
    {
        SipMessage request = transaction.Request;
        HeaderValues supported = request.Values(HeaderName.Supported);
        bool gruu = supported.Contains("gruu"u8);
        bool outbound = supported.Contains("outbound"u8) && change.Contacts.Exists(contact => contact.RegId != 0);
        long now = loop.UnixNow;

        using SipWriter response = transaction.StartResponse(200);
        foreach (Binding binding in bindings)
        {
            if (binding.IsMoving) continue;
            response.Write($"Contact: {binding.Contact};expires={Math.Max((binding.ExpiresAt - now + 999) / 1000, 1)}");
            if (gruu) GruuName.WriteParameters(response, aor, binding, keys);
            response.Write("\r\n"u8);
        }

        response.Copy(request, HeaderName.Path).Write(outbound ? "Require: outbound\r\n"u8 : default);
        if (!transaction.Flow.IsInternal && HoldFlow(transaction, aor, change, outbound) is > 0 and int flowTimer) response.Write($"Flow-Timer: {flowTimer}\r\n");
        options.Turn?.WriteIfAsked(response, request, aor, now);

        Span<byte> date = stackalloc byte[29];
        DateTimeOffset.FromUnixTimeMilliseconds(now).TryFormat(date, out _, "R", CultureInfo.InvariantCulture);
        transaction.Send(200, response.Write($"Date: {date}\r\n"));
    }

    /// <summary>RFC 5626 §6: with no edge in between, the keep-alives are ours to handle.</summary>
    private int HoldFlow(ServerTransaction transaction, string aor, BindingChange change, bool outbound)
    {
        flows.Vouch(transaction.Flow);
        if (!change.RemovesAll && !change.Contacts.Exists(contact => contact.Flow.Length > 0)) return 0;
        long seconds = change.Contacts.Select(contact => (contact.ExpiresAt - contact.RefreshedAt) / 1000).DefaultIfEmpty().Max();
        return flows.Register(transaction.Flow, aor, GrantedExpiry.ContactOf(transaction.Request), seconds, outbound && transaction.Request.IsFromFirstHop);
    }
}
