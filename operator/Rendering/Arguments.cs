using System.Globalization;
using EdgeTier.Operator.Exposure;
using EdgeTier.Operator.Resources;

namespace EdgeTier.Operator.Rendering;

/// <summary>The command line of a pod.</summary>
internal sealed class Arguments
{
    public const string MountRoot = "/etc/edgetier";
    public const string DataDirectory = "/var/lib/edgetier";

    // A process on a node with no IPv6 takes this for 0.0.0.0.
    private const string AnyHost = "[::]";

    private readonly List<string> _words = [];
    private readonly Dictionary<string, string> _fields = [];
    private readonly Func<string, string> _quote;

    private Arguments(Workload workload, string pod, string node, Func<string, string> quote)
    {
        _quote = quote;
        _words.AddRange([workload.Component, $"--name={pod}"]);
        AddCommon(workload.Spec, pod, node);
        if (workload.Spec is RegistrarSpec registrar) AddRegistrar(registrar);
        if (workload.Spec is EdgeProxySpec edge) AddEdge(edge, workload.LinkService);
    }

    public IReadOnlyList<string> Words => _words;

    /// <summary>As a pod template has them.</summary>
    public static List<string> Of(Workload workload) => new Arguments(workload, "$(POD_NAME)", "$(NODE_NAME)", Literal)._words;

    /// <summary>As one pod's process gets them.</summary>
    public static Arguments For(Workload workload, string pod, string node) => new(workload, pod, node, text => text);

    /// <summary>Kubernetes expands <c>$(NAME)</c> in arguments and variables, and a user's text must stay text.</summary>
    public static string Literal(string text) => text.Replace("$", "$$", StringComparison.Ordinal);

    /// <summary>The field of the spec that an option, with its dashes, comes from.</summary>
    public string? FieldOf(string option) => _fields.GetValueOrDefault(option);

    private void AddCommon(WorkloadSpec spec, string pod, string node)
    {
        var exposure = PodExposure.Of(spec);
        _words.Add($"--keys={MountRoot}/keys");
        Add("admin", "adminPort", $"{AnyHost}:{spec.AdminPort}");
        AddEach("listen", "listeners", spec.Listeners.Select(listener =>
            $"{listener.Scheme}://{AnyHost}:{exposure.ListenPort(listener)}{(listener.ProxyProtocol ? "?proxy-protocol=true" : "")}"));
        if (spec.Listeners.Count > 0) _words.Add($"--advertise-file={MountRoot}/addresses/{exposure.FileName(pod, node)}");
        AddEach("proxy-from", "proxyFrom", spec.ProxyFrom);
        if (spec.TlsSecret is not null) _words.AddRange([$"--tls-cert={MountRoot}/{SecretUse.Tls}/tls.crt", $"--tls-key={MountRoot}/{SecretUse.Tls}/tls.key"]);
        if (spec.UpstreamCaSecret is not null) _words.Add($"--upstream-ca={MountRoot}/{SecretUse.UpstreamCa}/ca.crt");
        Add("flow-timer", "flowTimerSeconds", spec.FlowTimerSeconds);
        Add("drain-time", "drainSeconds", spec.DrainSeconds);
        Add("source-rate", "sourceRate", spec.SourceRate);
        AddEach("dns-server", "dnsServers", spec.DnsServers);
        Add("log-format", "telemetry.logFormat", spec.Telemetry.LogFormat);
        Add("log-level", "telemetry.logLevel", spec.Telemetry.LogLevel);
        Add("hep", "telemetry.hep", spec.Telemetry.Hep);
    }

    private void AddEdge(EdgeProxySpec spec, string linkService)
    {
        if (spec.ExternalRegistrar is null) Add("registrar", "registrar", $"grpc://{linkService}:{Workload.LinkPort}");
        else AddEach("registrar", "externalRegistrar", [spec.ExternalRegistrar, .. spec.StandbyRegistrars]);
        AddEach("registrar-from", "registrarFrom", spec.RegistrarFrom);
    }

    private void AddRegistrar(RegistrarSpec spec)
    {
        AddEach("domain", "domains", spec.Domains);
        _words.Add($"--link={AnyHost}:{Workload.LinkPort}");
        _words.Add($"--users={(spec.UsersSecret is null ? "store" : $"{MountRoot}/{SecretUse.Users}/users.csv")}");
        if (spec.Store.RedisSecret is null) _words.Add($"--store=sqlite:{DataDirectory}/bindings.db");
        AddEach("trust", "trustedPeers", spec.TrustedPeers);
        AddEach("trust-edge", "trustedEdges", spec.TrustedEdges);
        if (spec.AllowAnonymous) _words.Add("--allow-anonymous");
        if (spec.DigestSha256) _words.Add("--digest-sha256");
        Add("min-expires", "minExpiresSeconds", spec.MinExpiresSeconds);
        Add("max-expires", "maxExpiresSeconds", spec.MaxExpiresSeconds);
        Add("max-bindings", "maxBindings", spec.MaxBindings);
        AddEach("upstream", "upstreams", spec.Upstreams.Select(upstream =>
            upstream.Uri + (upstream.Priority is { } priority ? $";priority={priority}" : "") + (upstream.Weight is { } weight ? $";weight={weight}" : "")));
        Add("voicemail", "voicemail", spec.Voicemail);
        Add("no-answer-timeout", "noAnswerSeconds", spec.NoAnswerSeconds);
        if (spec.Turn is not { } turn) return;
        AddEach("turn-uri", "turn.uris", turn.Uris);
        _words.Add($"--turn-secret-file={MountRoot}/{SecretUse.Turn}/secret");
        Add("turn-ttl", "turn.ttlSeconds", turn.TtlSeconds);
    }

    private void Add(string option, string field, string? value)
    {
        if (value is null) return;
        _words.Add($"--{option}={_quote(value)}");
        _fields[$"--{option}"] = field;
    }

    private void Add(string option, string field, int? value) => Add(option, field, value?.ToString(CultureInfo.InvariantCulture));

    private void AddEach(string option, string field, IEnumerable<string> values)
    {
        foreach (string value in values) Add(option, field, value);
    }
}
