using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;
using Prometheus;

namespace EdgeTier.Cli.Metrics;

/// <summary>What edges and registrars both report about flows, messages and links.</summary>
internal static class TrafficMetrics
{
    public static void PublishFlows(this NodeMetrics metrics, FlowCounters flows, Tally<FlowFailure> failed)
    {
        Gauge open = metrics.Factory.CreateGauge("edgetier_flows", "Open connections and registered UDP flows.", "transport");
        foreach (Transport transport in Enum.GetValues<Transport>()) metrics.OnScrape(() => open.WithLabels(transport.Name).Set(flows.Open[transport]));
        metrics.Counter("edgetier_flows_opened_total", "Flows that began.", "transport", flows.Opened);
        metrics.Counter("edgetier_flows_closed_total", "Flows that ended. keep_alive_timeout is a connection that fell silent.", "reason", flows.Closed);
        metrics.Counter("edgetier_keep_alives_total", "Keep-alives answered, and probes sent to quiet phones.", "kind", flows.KeepAlives);
        metrics.Counter("edgetier_keep_alive_timeouts_total", "Flows that fell silent. A connection is then closed, and a UDP flow is tried last.", "transport", flows.KeepAliveTimeouts);
        metrics.Counter("edgetier_flow_failed_total", "Requests that could not go down a flow: every 430, counted once by the pod that found out.", "reason", failed);
    }

    public static void PublishMessages(this NodeMetrics metrics, SipEngine engine, Tally<ShedReason> shed)
    {
        metrics.Counter("edgetier_requests_total", "Requests that entered the tier here, without retransmissions.", "method", engine.Counters.Requests, method => method.Name);
        metrics.Counter("edgetier_malformed_total", "Input that was not a usable SIP message.", "reason", engine.Counters.Malformed);
        metrics.Counter("edgetier_shed_total", "Good requests that were turned away: with 503, or dropped in a storm.", "reason", shed);
        metrics.Histogram("edgetier_call_setup_duration_seconds", "From a new INVITE entering the tier here to its first ringing or answer.", engine.Counters.CallSetUp);
        metrics.Gauge("edgetier_pending_requests", "Requests that wait for their final response.", () => engine.PendingCount);

        Counter responses = metrics.Factory.CreateCounter("edgetier_responses_total", "Responses to the requests that entered the tier here, without retransmissions.", "method", "code");
        foreach (string code in (string[])["200", "408", "480", "500", "503"]) responses.WithLabels(SipMethod.Invite.Name, code).Publish();
        foreach (string code in (string[])["200", "401", "503"]) responses.WithLabels(SipMethod.Register.Name, code).Publish();
        metrics.OnScrape(() =>
        {
            foreach (IGrouping<int, Tally<SipMethod>> code in engine.Counters.Responses.GroupBy(entry => Known(entry.Status), entry => entry.Counts))
            {
                foreach (SipMethod method in Enum.GetValues<SipMethod>())
                {
                    if (code.Sum(counts => counts[method]) is > 0 and long count) responses.WithLabels(method.Name, $"{code.Key}").IncTo(count);
                }
            }
        });
    }

    public static void PublishLinks(this NodeMetrics metrics, Func<IReadOnlyList<LinkSession>> links)
    {
        metrics.Gauge("edgetier_links", "Links that are up: an edge's to registrars, or a registrar's from edges.", () => links().Count);
        Gauge queued = metrics.Factory.CreateGauge("edgetier_link_queued_bytes", "What waits to be sent on each link that is up.", "peer");
        metrics.OnScrape(() =>
        {
            ILookup<string, int> peers = links().ToLookup(link => link.PeerName, link => link.QueuedBytes);
            foreach (string[] gone in queued.GetAllLabelValues().Where(labels => !peers.Contains(labels[0])).ToList()) queued.RemoveLabelled(gone);
            foreach (IGrouping<string, int> peer in peers) queued.WithLabels(peer.Key).Set(peer.Sum());
        });
    }

    /// <summary>
    /// A phone may answer with any of 600 codes, and must not make a series of each. Those beyond the ranges in use count
    /// as the x00 of their class, which is also what they mean to whoever does not know them (RFC 3261 §8.1.3.2).
    /// </summary>
    private static int Known(int status) =>
        status is (>= 180 and <= 183) or 199 or 202 or 204 or 301 or 302 or 305 or 380 or (>= 401 and <= 440) or 469 or 470 or (>= 480 and <= 494)
            or (>= 501 and <= 505) or 513 or 555 or 580 or (>= 603 and <= 608)
            ? status
            : status / 100 * 100;
}
