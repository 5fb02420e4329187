using System.Net;
using EdgeTier.Link;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Access;

internal sealed class Origins(NodeIdentity self, RegistrarOptions options)
{
    public Origin Of(Flow arrival) => new(arrival, arrival is LinkFlow link ? link.Phone : FlowId.Of(arrival, self), TrustOf(arrival));

    /// <summary>An address on both lists is an edge: strangers can speak through it.</summary>
    public Trust TrustOf(Flow arrival) =>
        Lists(options.TrustedEdges, arrival.Remote) ? Trust.Edge : Lists(options.TrustedPeers, arrival.Remote) ? Trust.Peer : Trust.None;

    public static bool Lists(IReadOnlyList<IPNetwork> networks, Endpoint endpoint)
    {
        for (int i = 0; i < networks.Count; i++)
        {
            if (networks[i].Contains(endpoint.Address)) return true;
        }

        return false;
    }
}
