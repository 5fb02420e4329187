using EdgeTier.Link.Keys;
using EdgeTier.Operator.Exposure;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Operator.Reconciling;

/// <summary>The rules that an OpenAPI schema cannot state.</summary>
internal static class SpecChecks
{
    public static IEnumerable<Mistake> Of(Workload workload) => Listeners(workload)
        .Concat(Exposure(workload.Spec))
        .Concat(Telemetry(workload.Spec.Telemetry))
        .Concat(workload.Spec is RegistrarSpec registrar ? Registrar(registrar) : Edge((EdgeProxySpec)workload.Spec))
        .Select(Mistake.InSpec);

    private static IEnumerable<string> Listeners(Workload workload)
    {
        WorkloadSpec spec = workload.Spec;
        var exposure = PodExposure.Of(spec);
        Dictionary<(string, int), string> ports = new() { [("TCP", spec.AdminPort)] = "spec.adminPort" };
        if (workload.Role == LinkRole.Registrar && !ports.TryAdd(("TCP", Workload.LinkPort), "the link"))
            yield return $"The link uses port {Workload.LinkPort}. Give spec.adminPort another.";
        foreach ((int index, ListenerSpec listener) in spec.Listeners.Index())
        {
            string field = $"spec.listeners[{index}]";
            (string Protocol, int Number) port = (listener.Protocol, exposure.ListenPort(listener));
            if (!ports.TryAdd(port, field))
                yield return $"{ports[port]} and {field} both use {port.Protocol} port {port.Number}. Give one of them another port.";
            if (listener.Transport is SipTransport.Tls or SipTransport.Wss && spec.TlsSecret is null)
                yield return $"{field} needs a certificate. Set spec.tlsSecret.";
            if (listener is { ProxyProtocol: true, Transport: SipTransport.Udp })
                yield return $"{field} is UDP, which cannot take the PROXY protocol. Remove its proxyProtocol.";
            else if (listener.ProxyProtocol && spec.ProxyFrom.Count == 0)
                yield return $"{field} takes the PROXY protocol from nobody. List the load balancers' networks in spec.proxyFrom.";
        }
    }

    private static IEnumerable<string> Exposure(WorkloadSpec spec)
    {
        if (spec.Expose.Mode == ExposeMode.NodePort)
        {
            // UDP and TCP may share a node port only if they share the Service's port too.
            int[] firsts = [.. spec.Listeners.DistinctBy(listener => (listener.Port, listener.NodePort)).Select(listener => listener.NodePort).OfType<int>().Order()];
            foreach ((int low, int high) in firsts.Zip(firsts.Skip(1)).Where(pair => pair.Second - pair.First < spec.Replicas))
                yield return $"Each pod adds its number to a nodePort, so {low} and {high} collide. Set them at least {spec.Replicas} apart.";
        }
        else if (spec is { Replicas: > 1, Expose.Hostname: { } hostname } && !hostname.Contains('{'))
        {
            yield return "spec.expose.hostname gives every pod the same address. Put {name}, {index} or {node} in it.";
        }

        foreach (string problem in Ranges("proxyFrom", spec.ProxyFrom).Concat(Ranges("expose.sourceRanges", spec.Expose.SourceRanges))) yield return problem;
    }

    // The URL may hold a password, so it is not shown.
    private static IEnumerable<string> Telemetry(TelemetrySpec spec) => spec.OtlpEndpoint is { } collector && !Uri.TryCreate(collector, UriKind.Absolute, out _)
        ? ["spec.telemetry.otlpEndpoint is not a URL. Write it like http://HOST:PORT."]
        : [];

    private static IEnumerable<string> Edge(EdgeProxySpec spec)
    {
        if (spec.Registrar is null == spec.ExternalRegistrar is null) yield return "Set either spec.registrar or spec.externalRegistrar.";
        if (spec.Listeners.Count == 0) yield return "Phones have nowhere to connect. Add to spec.listeners.";
        if (spec is { ExternalRegistrar: null, StandbyRegistrars.Count: > 0 })
            yield return "spec.standbyRegistrars stand by for spec.externalRegistrar. Set that, or remove them.";
        if (spec is { ExternalRegistrar: null, RegistrarFrom.Count: > 0 })
            yield return "spec.registrarFrom is only for spec.externalRegistrar. Set that, or remove it.";
        foreach (string problem in Ranges("registrarFrom", spec.RegistrarFrom)) yield return problem;
        IEnumerable<string?> servers = spec.StandbyRegistrars.Select((standby, index) => Server($"standbyRegistrars[{index}]", standby, spec));
        foreach (string problem in servers.Prepend(Server("externalRegistrar", spec.ExternalRegistrar, spec)).OfType<string>()) yield return problem;
    }

    private static IEnumerable<string> Registrar(RegistrarSpec spec)
    {
        if (spec is { Replicas: > 1, Store.RedisSecret: null })
            yield return "The embedded store serves one pod. Set spec.replicas to 1, or set spec.store.redisSecret.";
        if (spec is { UsersSecret: null, Store.RedisSecret: null })
            yield return "There are no users. Set spec.usersSecret, or set spec.store.redisSecret to keep them in Redis.";
        if (((bool[])[spec.Store.RedisSecret is not null, spec.Store.ExistingClaim is not null, spec.Store.Ephemeral]).Count(set => set) > 1)
            yield return "Set only one of redisSecret, existingClaim and ephemeral in spec.store.";
        if (spec.MinExpiresSeconds > spec.MaxExpiresSeconds)
            yield return "spec.minExpiresSeconds is above spec.maxExpiresSeconds. Lower the one or raise the other.";
        foreach (string problem in Ranges("trustedPeers", spec.TrustedPeers).Concat(Ranges("trustedEdges", spec.TrustedEdges)).Concat(Ranges("linkFrom", spec.LinkFrom)))
            yield return problem;
        IEnumerable<string?> servers = spec.Upstreams.Select((upstream, index) => Server($"upstreams[{index}].uri", upstream.Uri, spec));
        foreach (string problem in servers.Append(Server("voicemail", spec.Voicemail, spec)).OfType<string>()) yield return problem;
    }

    private static string? Server(string field, string? uri, WorkloadSpec spec)
    {
        try
        {
            if (uri is null) return null;
            Transport? needed = PeerUri.Parse(uri).KnownTransport;
            return spec.Listeners.Any(listener => needed is null || listener.Scheme == needed.Value.Name)
                ? null
                : $"The server in spec.{field} needs a listener to answer to. Add one for {(needed ?? Transport.Udp).ViaName} to spec.listeners.";
        }
        catch (FormatException fault)
        {
            return $"spec.{field} is wrong: {fault.Message}.";
        }
    }

    private static IEnumerable<string> Ranges(string field, IEnumerable<string> networks) => networks.Select(network => Range(field, network)).OfType<string>();

    private static string? Range(string field, string network)
    {
        try
        {
            Networks.Parse(network);
            return null;
        }
        catch (FormatException fault)
        {
            return $"spec.{field} has {network}, which is not a network: {fault.Message}.";
        }
    }
}
