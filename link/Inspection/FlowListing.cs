using System.Globalization;
using System.Net;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;
using Google.Protobuf.WellKnownTypes;

namespace EdgeTier.Link.Inspection;

/// <summary>Lists and closes a pod's flows for an administrator. It never walks more of the table than it lists.</summary>
internal sealed class FlowListing(SipLoop loop, NodeIdentity self, INetwork network, FlowTable table)
{
    /// <summary>Keeps an answer well inside the 4 MiB that a gRPC message may hold.</summary>
    private const int MaxBytes = 1024 * 1024;

    private readonly LocalFlows _local = new(self, network, table);

    public IEnumerable<FlowInfo> List(FlowQuery query)
    {
        IEnumerable<HeldFlow> flows = query.Only.Count > 0
            ? query.Only.Select(id => Find(id.ToByteArray())).OfType<HeldFlow>()
            : table.All.Take(query.Pod.Length == 0 || query.Pod == self.Name ? (int)Math.Min(query.Limit, PodInspector.MaxFlows) : 0);
        int bytes = 0;
        return flows.Select(Describe).TakeWhile(flow => (bytes += flow.CalculateSize()) <= MaxBytes);
    }

    /// <summary>The flow of that name as it was, if it is this pod's.</summary>
    public IEnumerable<FlowInfo> Kick(string name)
    {
        if (Named(name).FirstOrDefault(held => held is not null && FlowId.Of(held.Flow, self).ToString() == name) is not { } found) return [];
        FlowInfo flow = Describe(found);
        found.Close(CloseReason.Kicked);
        return [flow];
    }

    private IEnumerable<HeldFlow?> Named(string name)
    {
        string tail = name[(name.LastIndexOf('/') + 1)..];
        if (long.TryParse(tail, CultureInfo.InvariantCulture, out long serial)) return [table.Find(serial)];
        if (!IPEndPoint.TryParse(tail, out IPEndPoint? address)) return [];
        var remote = Endpoint.From(address);
        return network.Listeners
            .Where(listener => listener.Transport == Transport.Udp && listener.CanReach(remote))
            .Select(listener => table.Find(network.Datagram(listener, remote)));
    }

    private HeldFlow? Find(byte[] id) => FlowId.From(id) is { } valid && _local.Find(valid) is { } flow ? table.Find(flow) : null;

    private FlowInfo Describe(HeldFlow held) => new()
    {
        Name = FlowId.Of(held.Flow, self).ToString(),
        Pod = self.Name,
        Transport = held.Flow.Transport.Name,
        Address = held.Flow.Remote.ToString(),
        Users = { held.Users },
        LastHeardAt = TimeOf(held.LastHeard),
        LastKeepAliveAt = held.LastKeepAlive < 0 ? null : TimeOf(held.LastKeepAlive),
        Silent = held.IsSilent,
    };

    private Timestamp TimeOf(long onLoop) => PodInspector.TimeOf(loop.UnixNow - (loop.Now - onLoop));
}
