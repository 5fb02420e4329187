using System.Text;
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
    public void The_examples_have_no_mistake(string example) => Assert.Empty(Sample.Example(example).Select(Sample.Resource).SelectMany(SpecChecks.Of));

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
    public void A_Secret_is_checked_for_what_its_pods_will_read()
    {
        IReadOnlyDictionary<string, string> pem = KeySet.Create(Sample.Now).Files;

        Assert.Null(Check("tlsSecret: s", ("tls.crt", pem["edge.crt"]), ("tls.key", pem["edge.key"])));
        Assert.Contains("not a certificate and its key", Check("tlsSecret: s", ("tls.crt", pem["edge.crt"]), ("tls.key", pem["registrar.key"])));
        Assert.Contains("tls.key is missing", Check("tlsSecret: s", ("tls.crt", pem["edge.crt"])));
        Assert.Null(Check("upstreamCaSecret: s", ("ca.crt", pem["ca.crt"])));
        Assert.Contains("no certificate", Check("upstreamCaSecret: s", ("ca.crt", "text")));
        Assert.Equal("In Secret s, users.csv is wrong: line 2", Check("usersSecret: s", ("users.csv", "x")));
        Assert.Null(Check("store: {redisSecret: s}", ("url", "rediss://:password@redis:6379")));
        Assert.Equal("In Secret s, url is not a Redis URL. Write it like redis://HOST:6379.", Check("store: {redisSecret: s}", ("url", "password@redis")));
    }

    private static string? Check(string spec, params (string Key, string Text)[] data)
    {
        SecretUse use = Sample.Registrar(spec).Secrets.Single();
        var secret = new V1Secret { Data = data.ToDictionary(item => item.Key, item => Encoding.UTF8.GetBytes(item.Text)) };
        return new SecretChecks(_ => "line 2").Of(use, secret)?.Message;
    }
}
