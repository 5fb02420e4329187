using System.IO.Hashing;
using System.Text;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Edge.Registrars;

/// <summary>
/// A parameter of our Path and Record-Route that says which foreign registrar has the registration or the dialog. It is
/// the same on every edge, and needs no signature, since it only chooses among the configured ones.
/// </summary>
internal static class RegistrarMark
{
    /// <summary>A phone's outbound proxy, and the two values of a double Record-Route.</summary>
    private const int MostOwnRoutes = 3;

    public static string Of(Endpoint registrar) => $";rg={XxHash32.HashToUInt32(Encoding.ASCII.GetBytes(registrar.ToString())):x8}";

    /// <summary>The configured address that a request's Route is marked with, if any.</summary>
    public static PeerAddress? Find(SipMessage request, IReadOnlyList<PeerAddress> registrars)
    {
        HeaderValues routes = request.Values(HeaderName.Route);
        for (int i = 0; i < MostOwnRoutes && routes.MoveNext(); i++)
        {
            ReadOnlySpan<byte> mark = new NameAddress(routes.Current).Uri.Parameters.Find("rg"u8).Whole;
            if (mark.IsEmpty) continue;
            foreach (PeerAddress registrar in registrars)
            {
                if (Ascii.EqualsIgnoreCase(mark, Of(registrar.Endpoint))) return registrar;
            }
        }

        return null;
    }
}
