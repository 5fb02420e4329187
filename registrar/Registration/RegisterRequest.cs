using System.IO.Hashing;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Gruu;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Registration;

/// <summary>Reads what a REGISTER asks for: RFC 3261 §10.3 steps 6 and 7, RFC 3327 §5.3, RFC 5626 §6 and RFC 5627 §5.1.</summary>
internal readonly ref struct RegisterRequest(SipMessage request, string aor, Origin origin, RegistrarOptions options, TokenKeys keys)
{
    public const int MaxContactSize = 1024;
    public const int MaxPathSize = 2048;

    /// <summary>Shorter registrations are granted as asked.</summary>
    private const int SpreadFrom = 600;

    public Refusal? Read(long now, out BindingChange change)
    {
        change = new BindingChange(XxHash3.HashToUInt64(request.CallId), request.CSeq, options.MaxBindings, origin.Arrival is LinkFlow { IsResumed: true });
        HeaderValues contacts = request.Values(HeaderName.Contact);
        if (contacts.Contains("*"u8))
        {
            change.RemovesAll = true;
            return contacts.Count == 1 && request[HeaderName.Expires].AsNumber() == 0 ? null : Refusal.BadWildcard;
        }

        if (ReadPath(out bool firstHopHasOutbound) is not { } path) return Refusal.BadPath;
        bool followPath = origin.IsServer && path.Length > 0;
        foreach (ReadOnlySpan<byte> value in contacts)
        {
            var contact = new NameAddress(value);
            if (!contact.IsValid || value.Length > MaxContactSize || request[HeaderName.DeviceGuid].Length > MaxContactSize) return Refusal.BadContact;
            if (change.Contacts.Count == 2 * options.MaxBindings) return Refusal.TooManyBindings;
            string? instance = Devices.InstanceOf(contact, request);
            if (ReadRegId(contact, instance, firstHopHasOutbound, out int regId) is { } refusal) return refusal;

            long asked = contact.Parameters["expires"u8].AsNumber() ?? request[HeaderName.Expires].AsNumber() ?? options.MaxExpires;
            if (asked > 0 && asked < options.MinExpires) return Refusal.TooBrief;
            if (asked > 0 && instance is not null && WouldLoop(contact.Uri)) return Refusal.Loop;
            change.Contacts.Add(new Binding
            {
                Contact = Stored(value, contact),
                Instance = instance,
                RegId = regId,
                Path = path,
                Flow = followPath ? [] : origin.Flow.Bytes,
                Traits = followPath ? BindingTraits.TrustedPath : BindingTraits.None,
                CallId = change.CallId,
                CSeq = request.CSeq,
                RefreshedAt = now,
                ExpiresAt = now + (Grant(asked) * 1000),
            });
        }

        return change.Contacts.Count > 1 && change.Added.Count() > 1 && change.Added.Any(binding => binding.RegId != 0) ? Refusal.SeveralFlows : null;
    }

    /// <summary>The Contact as it came, less the parameters that are the registrar's to set.</summary>
    private static byte[] Stored(ReadOnlySpan<byte> value, NameAddress contact)
    {
        using SipWriter stored = SipWriter.Rent().Write(value[..^contact.Parameters.Text.Length]);
        foreach (Parameter parameter in contact.Parameters)
        {
            if (!parameter.Name.Is("expires"u8) && !parameter.Name.Is("pub-gruu"u8) && !parameter.Name.Is("temp-gruu"u8)) stored.Write(parameter.Whole);
        }

        return stored.Written.ToArray();
    }

    /// <summary>
    /// RFC 5626 §6 looks for <c>ob</c> in "the first URI". Only the first hop may add it, and that one's value is the
    /// first added and the last listed, so either end counts.
    /// </summary>
    private byte[]? ReadPath(out bool firstHopHasOutbound)
    {
        firstHopHasOutbound = request.IsFromFirstHop;
        using var path = SipWriter.Rent();
        bool last = false;
        foreach (ReadOnlySpan<byte> value in request.Values(HeaderName.Path))
        {
            if (new NameAddress(value) is not { IsValid: true, Uri: { IsSip: true } hop }) return null;
            last = hop.Parameters.Has("ob"u8);
            firstHopHasOutbound |= last && path.Length == 0;
            path.Write(path.Length == 0 ? default : ", "u8).Write(value);
        }

        firstHopHasOutbound |= last;
        return path.Length <= MaxPathSize ? path.Written.ToArray() : null;
    }

    private Refusal? ReadRegId(NameAddress contact, string? instance, bool firstHopHasOutbound, out int regId)
    {
        regId = 0;
        Parameter parameter = contact.Parameters.Find("reg-id"u8);
        if (parameter.Whole.IsEmpty) parameter = contact.Parameters.Find("flow-id"u8);
        if (parameter.Whole.IsEmpty) return null;
        if (!firstHopHasOutbound) return request.Values(HeaderName.Supported).Contains("outbound"u8) ? Refusal.FirstHopLacksOutbound : null;
        if (instance is null) return null;
        if (parameter.Value.AsNumber() is not (> 0 and <= int.MaxValue and long number)) return Refusal.BadRegId;
        regId = (int)number;
        return null;
    }

    private bool WouldLoop(SipUri contact)
    {
        if (!contact.IsSip) return true;
        if (options.DomainOf(contact) is not { } domain) return false;
        return GruuName.IsGruu(contact) ? GruuName.Read(contact, domain, keys)?.Aor == aor : contact.IsEquivalentTo(request.To.Uri);
    }

    /// <summary>Up to a tenth is taken off at random, so that phones which registered together drift apart.</summary>
    private long Grant(long asked)
    {
        long granted = Math.Min(asked, options.MaxExpires);
        return granted < SpreadFrom ? granted : Math.Max(options.MinExpires, granted - Entropy.Between(0, granted / 10));
    }
}
