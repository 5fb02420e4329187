using EdgeTier.Link.Contract;
using EdgeTier.Link.Sessions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Reachability;

/// <summary>
/// Carries responses to a caller over another of its flows. Phones match a response by its branch, wherever it arrives.
/// The edge that took the request gets them too, if it is alive, so that its transaction ends.
/// </summary>
internal sealed class DetourFlow(LinkFlow detour, Flow? original) : LinkFlow(detour.Session, detour.Phone)
{
    private readonly Flow? _original = (original as DetourFlow)?._original ?? original;

    public override void Send(ReadOnlySpan<byte> message)
    {
        Session.Send(new Frame { Detour = Carry(message) });
        _original?.Send(message);
    }
}
