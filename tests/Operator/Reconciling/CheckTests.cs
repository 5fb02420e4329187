using System.Text;
using EdgeTier.Cli.Hosting;
using EdgeTier.Cli.Options;
using EdgeTier.Link.Keys;
using EdgeTier.Operator.Reconciling;
using EdgeTier.Operator.Rendering;
using k8s.Models;

namespace EdgeTier.Tests.Operator.Reconciling;

public sealed class CheckTests
{
    [Theory]
    [InlineData("tier")]
    [InlineData("production")]
    [InlineData("external-registrar")]
    public void The_examples_have_no_mistake(string example) => Assert.Empty(Sample.Example(example).Select(Sample.Resource)
        .SelectMany(workload => SpecChecks.Of(workload).Concat(ArgumentChecks.Of(workload, PodInputs.Checks))));

    [Theory]
    [InlineData("listeners: [{transport: TCP, port: 5060}, {transport: WS, port: 5060}]", "spec.listeners[0] and spec.listeners[1] both use TCP port 5060")]
    [InlineData("listeners: [{transport: WS, port: 80}, {transport: TCP, port: 10080}]", "both use TCP port 10080")]
    [InlineData("listeners: [{transport: TCP, port: 9060}]", "spec.adminPort and spec.listeners[0]")]
    [InlineData("listeners: [{transport: TLS, port: 5061}]", "Set spec.tlsSecret")]
    [InlineData("listeners: [{transport: UDP, port: 5060, proxyProtocol: true}]", "Remove its proxyProtocol")]
    [InlineData("listeners: [{transport: TCP, port: 5060, proxyProtocol: true}]", "spec.proxyFrom")]
    [InlineData("listeners: [{transport: TCP, port: 5060, nodePort: 30060}, {transport: WS, port: 80, nodePort: 30061}]", "at least 2 apart")]
    [InlineData("listeners: []", "Add to spec.listeners")]
    [InlineData("proxyFrom: [10.0.0.0/99]", "not a network")]
    [InlineData("expose: {mode: LoadBalancer, hostname: sip.example.com}", "Put {name}")]
    [InlineData("externalRegistrar: 'sip:pbx:5060'", "Set either")]
    [InlineData("standbyRegistrars: ['sip:pbx:5060']", "Set that, or remove them")]
    [InlineData("registrarFrom: [10.0.0.0/24]", "Set that, or remove it")]
    [InlineData("telemetry: {otlpEndpoint: 'http://collector:port'}", "otlpEndpoint is not a URL")]
    public void A_mistake_in_an_EdgeProxy_says_what_to_change(string spec, string expected) =>
        Assert.Contains(expected, Assert.Single(SpecChecks.Of(Sample.Edge($"registrar: main, {spec}"))).Message);

    [Theory]
    [InlineData("usersSecret: users, replicas: 2", "Set spec.replicas to 1")]
    [InlineData("usersSecret: users, upstreams: [{uri: 'sip:pbx:5060;transport=tcp'}]", "Add one for TCP")]
    [InlineData("usersSecret: users, voicemail: 'sip:pbx;transport=sctp'", "spec.voicemail is wrong: its transport")]
    [InlineData("replicas: 1", "Set spec.usersSecret")]
    [InlineData("usersSecret: users, minExpiresSeconds: 100, maxExpiresSeconds: 99", "Lower the one")]
    [InlineData("store: {redisSecret: redis, ephemeral: true}", "Set only one")]
    [InlineData("usersSecret: users, listeners: [{transport: TCP, port: 7000}]", "the link and spec.listeners[0]")]
    public void A_mistake_in_a_Registrar_says_what_to_change(string spec, string expected) =>
        Assert.Contains(expected, Assert.Single(SpecChecks.Of(Sample.Registrar(spec))).Message);

    [Fact]
    public void A_standby_needs_a_listener_as_the_first_registrar_does() => Assert.StartsWith(
        "The server in spec.standbyRegistrars[0] needs a listener",
        Assert.Single(SpecChecks.Of(Sample.Edge("externalRegistrar: 'sip:a:5060', standbyRegistrars: ['sips:b']"))).Message);

    [Theory]
    [InlineData("domains: ['example.com:5060']", "spec.domains has 'example.com:5060': give a host name or address, with no port.")]
    [InlineData("dnsServers: [dns.example.com]", "spec.dnsServers has 'dns.example.com': give an IP address")]
    [InlineData("turn: {uris: ['turn:h:3478?transport=tls'], secret: s}", "spec.turn.uris has 'turn:h:3478?transport=tls'")]
    [InlineData("voicemail: 'sip:$vm@h?x=y'", "spec.voicemail has 'sip:$vm@h?x=y'")]
    [InlineData("trustedPeers: [10.1/32]", "spec.trustedPeers has '10.1/32'")]
    [InlineData("telemetry: {hep: 'homer:99999'}", "spec.telemetry.hep has 'homer:99999'")]
    public void A_value_that_a_pod_would_refuse_is_named_by_its_field(string spec, string expected) =>
        Assert.StartsWith(expected, Assert.Single(ArgumentChecks.Of(Sample.Registrar(spec), PodInputs.Checks)).Message);

    [Theory]
    [InlineData("redis://:sesame@a,b", "has several hosts")]
    [InlineData("redis://:sesame@a?sesame=1", "has an unknown, empty or repeated option")]
    [InlineData("rediss://:sesame@a?ca=/etc/edgetier/redis/ca.crt&cert=/etc/edgetier/redis/sesame", "the cert option of url names a file")]
    public void A_Redis_URL_that_a_pod_would_refuse_is_reported_and_not_quoted(string url, string expected)
    {
        string? message = Check("store: {redisSecret: s}", ("url", url), ("ca.crt", "text"));

        Assert.Contains(expected, message);
        Assert.DoesNotContain("sesame", message);
    }

    [Fact]
    public void A_Secret_is_checked_for_what_its_pods_will_read()
    {
        IReadOnlyDictionary<string, string> pem = KeySet.Create(Sample.Now).Files;

        Assert.Null(Check("tlsSecret: s", ("tls.crt", pem["edge.crt"]), ("tls.key", pem["edge.key"])));
        Assert.Contains("not a certificate and its key", Check("tlsSecret: s", ("tls.crt", pem["edge.crt"]), ("tls.key", pem["registrar.key"])));
        Assert.Contains("tls.key is missing", Check("tlsSecret: s", ("tls.crt", pem["edge.crt"])));
        Assert.Null(Check("upstreamCaSecret: s", ("ca.crt", pem["ca.crt"])));
        Assert.Contains("no certificate", Check("upstreamCaSecret: s", ("ca.crt", "text")));
        Assert.Contains("damaged", Check("upstreamCaSecret: s", ("ca.crt", $"{pem["ca.crt"]}\n-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n")));
        Assert.Null(Check("turn: {secret: s}", ("secret", "sesame\n")));
        Assert.Contains("on one line", Check("turn: {secret: s}", ("secret", "open\nsesame")));
        Assert.StartsWith("In Secret s, users.csv is wrong: line 1", Check("usersSecret: s", ("users.csv", "x")));
        Assert.Null(Check("store: {redisSecret: s}", ("url", "rediss://:password@redis:6379")));
        Assert.Null(Check("store: {redisSecret: s}", ("url", " redis://redis\n")));
        Assert.Matches("^In Secret s, url is wrong: .* is not like redis://", Check("store: {redisSecret: s}", ("url", "sesame@redis")));
        Assert.DoesNotContain("sesame", Check("store: {redisSecret: s}", ("url", "sesame@redis")));
    }

    [Fact]
    public void Checking_a_spec_again_leaves_nothing_behind()
    {
        const int Checks = 200;
        for (int i = 0; i < Checks; i++) Assert.Empty(ArgumentChecks.Of(Sample.Edge("registrar: main"), PodInputs.Checks));

        Assert.InRange(NodeSettings.Keys.Option.Parents.Count(), 1, Checks / 2);
    }

    private static string? Check(string spec, params (string Key, string Text)[] data)
    {
        SecretUse use = Sample.Registrar(spec).Secrets.Single();
        var secret = new V1Secret { Data = data.ToDictionary(item => item.Key, item => Encoding.UTF8.GetBytes(item.Text)) };
        return new SecretChecks(PodInputs.Checks).Of(use, secret)?.Message;
    }
}
