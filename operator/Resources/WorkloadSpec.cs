using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Text.Json.Nodes;

namespace EdgeTier.Operator.Resources;

/// <summary>The fields of both kinds. The attributes and initial values here are the CRDs' schemas.</summary>
internal abstract record WorkloadSpec
{
    [Description("Number of pods."), Range(0, 100)]
    public int Replicas { get; init; }

    [Description("Where each pod takes SIP."), MaxLength(16)]
    public IReadOnlyList<ListenerSpec> Listeners { get; init; } = [];

    [Description("How the listeners are reached. Each pod gets an address of its own.")]
    public ExposeSpec Expose { get; init; } = new();

    [Description("Secret with tls.crt and tls.key, for TLS and WSS listeners. A change takes effect with no restart.")]
    [RegularExpression(Patterns.ObjectName)]
    public string? TlsSecret { get; init; }

    [Description("Networks of the load balancers that may send PROXY protocol headers."), RegularExpression(Patterns.Network), MaxLength(64)]
    public IReadOnlyList<string> ProxyFrom { get; init; } = [];

    [Description("The Flow-Timer that phones are given: the longest gap between their keep-alives."), Range(5, 3600)]
    public int? FlowTimerSeconds { get; init; }

    [Description("How long a stopping pod has to finish its work and move its phones."), Range(1, 3600)]
    public int DrainSeconds { get; init; }

    [Description("In a rolling change, how long to wait for phones and links to return to a new pod before replacing the next."), Range(0, 7200)]
    public int ReturnSeconds { get; init; } = 300;

    [Description("Requests a second from one address. 0 lifts every per-address limit."), Range(0, 1_000_000)]
    public int? SourceRate { get; init; }

    [Description("Rotation of the tier's keys and link certificates. An EdgeProxy uses this only with externalRegistrar.")]
    public KeysSpec Keys { get; init; } = new();

    [Description("DNS servers for SIP lookups, each as IP or IP:PORT, in place of the cluster's."), RegularExpression(Patterns.Host), MaxLength(8)]
    public IReadOnlyList<string> DnsServers { get; init; } = [];

    [Description("Secret whose ca.crt verifies the SIP servers that pods dial over TLS."), RegularExpression(Patterns.ObjectName)]
    public string? UpstreamCaSecret { get; init; }

    [Description("Logs, traces and packet export.")]
    public TelemetrySpec Telemetry { get; init; } = new();

    [Description("Port of /healthz, /readyz, /status and /metrics."), Range(1024, 65535)]
    public int AdminPort { get; init; }

    [Description("Container image, in place of the operator's own."), RegularExpression("^[!-~]+$")]
    public string? Image { get; init; }

    [Description("The container's requests and limits, as in a Pod. They replace the default requests.")]
    public JsonObject? Resources { get; init; }

    [Description("Where pods may run.")]
    public SchedulingSpec? Scheduling { get; init; }

    [Description("Extra labels for the pods and the other objects that this resource makes.")]
    public IReadOnlyDictionary<string, string>? Labels { get; init; }

    [Description("Extra annotations for the pods. Changing one replaces the pods, one at a time.")]
    public IReadOnlyDictionary<string, string>? Annotations { get; init; }

    [Description("Merged over the pod template last. Lists of named items merge by name; the container is named edgetier. The value {$patch: delete} removes a field.")]
    public JsonObject? PodTemplate { get; init; }
}
