using System.Globalization;
using EdgeTier.Operator.Exposure;
using EdgeTier.Operator.Resources;

namespace EdgeTier.Operator.Rendering;

/// <summary>The command line of a pod.</summary>
internal sealed class Arguments
{
    public const string MountRoot = "/etc/edgetier";
    public const string DataDirectory = "/var/lib/edgetier";

    private readonly List<string> _words = [];

    public static List<string> Of(Workload workload, ClusterFacts facts)
    {
        var line = new Arguments();
        line._words.AddRange([workload.Component, "--name=$(POD_NAME)"]);
        line.AddCommon(workload.Spec, facts);
        if (workload.Spec is RegistrarSpec registrar) line.AddRegistrar(registrar, facts);
        if (workload.Spec is EdgeProxySpec edge) line.Add("registrar", edge.ExternalRegistrar ?? $"grpc://{workload.LinkService}:{Workload.LinkPort}");
        return line._words;
    }

    /// <summary>Kubernetes expands <c>$(NAME)</c> in arguments and variables, and a user's text must stay text.</summary>
    public static string Literal(string text) => text.Replace("$", "$$", StringComparison.Ordinal);

    private void AddCommon(WorkloadSpec spec, ClusterFacts facts)
    {
        var exposure = PodExposure.Of(spec);
        Add("keys", $"{MountRoot}/keys");
        Add("admin", $"{facts.AnyHost}:{spec.AdminPort}");
        AddEach("listen", spec.Listeners.Select(listener =>
            $"{listener.Scheme}://{facts.AnyHost}:{exposure.ListenPort(listener)}{(listener.ProxyProtocol ? "?proxy-protocol=true" : "")}"));
        if (spec.Listeners.Count > 0) _words.Add($"--advertise-file={MountRoot}/addresses/{exposure.FileName("$(POD_NAME)", "$(NODE_NAME)")}");
        AddEach("proxy-from", spec.ProxyFrom);
        if (spec.TlsSecret is not null)
        {
            Add("tls-cert", $"{MountRoot}/{SecretUse.Tls}/tls.crt");
            Add("tls-key", $"{MountRoot}/{SecretUse.Tls}/tls.key");
        }

        if (spec.UpstreamCaSecret is not null) Add("upstream-ca", $"{MountRoot}/{SecretUse.UpstreamCa}/ca.crt");
        Add("flow-timer", spec.FlowTimerSeconds);
        Add("drain-time", spec.DrainSeconds);
        Add("source-rate", spec.SourceRate);
        AddEach("dns-server", spec.DnsServers);
        Add("log-format", spec.Telemetry.LogFormat);
        Add("log-level", spec.Telemetry.LogLevel);
        Add("hep", spec.Telemetry.Hep);
    }

    private void AddRegistrar(RegistrarSpec spec, ClusterFacts facts)
    {
        AddEach("domain", spec.Domains);
        Add("link", $"{facts.AnyHost}:{Workload.LinkPort}");
        Add("users", spec.UsersSecret is null ? "store" : $"{MountRoot}/{SecretUse.Users}/users.csv");
        if (spec.Store.RedisSecret is null) Add("store", $"sqlite:{DataDirectory}/bindings.db");
        AddEach("trust", spec.TrustedPeers);
        AddEach("trust-edge", spec.TrustedEdges);
        if (spec.AllowAnonymous) _words.Add("--allow-anonymous");
        if (spec.DigestSha256) _words.Add("--digest-sha256");
        Add("min-expires", spec.MinExpiresSeconds);
        Add("max-expires", spec.MaxExpiresSeconds);
        Add("max-bindings", spec.MaxBindings);
        AddEach("upstream", spec.Upstreams.Select(upstream =>
            upstream.Uri + (upstream.Priority is { } priority ? $";priority={priority}" : "") + (upstream.Weight is { } weight ? $";weight={weight}" : "")));
        Add("voicemail", spec.Voicemail);
        Add("no-answer-timeout", spec.NoAnswerSeconds);
        if (spec.Turn is not { } turn) return;
        AddEach("turn-uri", turn.Uris);
        Add("turn-secret-file", $"{MountRoot}/{SecretUse.Turn}/secret");
        Add("turn-ttl", turn.TtlSeconds);
    }

    private void Add(string option, string? value)
    {
        if (value is not null) _words.Add($"--{option}={Literal(value)}");
    }

    private void Add(string option, int? value) => Add(option, value?.ToString(CultureInfo.InvariantCulture));

    private void AddEach(string option, IEnumerable<string> values)
    {
        foreach (string value in values) Add(option, value);
    }
}
