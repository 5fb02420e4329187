using System.Buffers.Text;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Reachability;

/// <summary>One way to send a request to a party (RFC 3261 §16.5).</summary>
/// <param name="Party">Who, and over what.</param>
/// <param name="Route">What replaces the request's remaining Route values. Null keeps them.</param>
/// <param name="Uri">What replaces its Request-URI. Null keeps it.</param>
/// <param name="Binding">What this came from, if it came from the store.</param>
internal sealed record Target(Party Party, byte[]? Route = null, byte[]? Uri = null, Binding? Binding = null)
{
    /// <summary>The Contact's q-value, in thousandths.</summary>
    public int Priority =>
        Binding is not null && Utf8Parser.TryParse(new NameAddress(Binding.Contact).Parameters["q"u8], out decimal q, out _) ? (int)(Math.Clamp(q, 0, 1) * 1000) : 1000;

    public static Target Of(string aor, Binding binding, PeerAddress? foreignEdge)
    {
        SipUri contact = new NameAddress(binding.Contact).Uri;
        var party = new Party { Flow = FlowId.From(binding.Flow), Peer = foreignEdge, Aor = aor, Device = Devices.Number(binding.Instance, contact) };
        return new Target(party, binding.Path, contact.WithoutHeaders.ToArray(), binding);
    }

    /// <summary>Behind another vendor's edge, only the Path tells flows apart.</summary>
    public bool IsSameWayAs(Target other) =>
        Party.Flow == other.Party.Flow && Party.Peer == other.Party.Peer && (Party.Peer is null || Route.AsSpan().SequenceEqual(other.Route));
}
