using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using EdgeTier.Sip.Client;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Tests.Cluster;

public sealed class ExposureTests : ClusterTest
{
    [Fact]
    public async Task The_quick_start_ends_in_a_call_over_node_ports()
    {
        string printed = await Shell.RunAsync($"{Release.QuickStart[2]}\necho; echo \"$PASSWORD\"");
        string[] lines = printed.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        string[] proxies = [.. JsonNode.Parse(lines[^2])!.AsArray().Select(uri => (string)uri!)];

        Assert.Equal(4, proxies.Length);
        Softphone alice = await Phones.RegisterAsync("alice", Phones.Over("udp", proxies), lines[^1]);
        Softphone bob = await Phones.RegisterAsync("bob", Phones.Over("tcp", proxies), lines[^1]);
        await Phones.TalkAsync(alice, bob);
        await Phones.TalkAsync(bob, alice);
        AssertAddresses(alice, bob);

        JsonNode?[] pods = [.. (await GetAsync("pods"))["items"]!.AsArray(), .. (await GetAsync($"pods {Release.OperatorPods}"))["items"]!.AsArray()];
        Assert.Equal(["edge", "edge", "registrar", "operator"], pods.Select(pod => (string?)pod!["metadata"]!["labels"]!["app.kubernetes.io/component"]).Take(4));
        Assert.All(pods, pod => AssertRestricted(pod!["spec"]!));
    }

    [Fact]
    public async Task Host_network_edges_carry_a_call_and_may_reach_the_link()
    {
        string[] proxies = await TierAsync(edge: "replicas: 1, expose: {mode: HostNetwork},");

        AssertAddresses(await Phones.TalkAsync(Phones.Over("udp", proxies), Phones.Over("tcp", proxies)));
        Assert.All(proxies, proxy => Assert.Equal(5060, PeerUri.Parse(proxy).Port));
        Assert.Equal($"{await FieldAsync("pod edge-0", "{.status.hostIP}")}/32", await FieldAsync("networkpolicy main-registrar", "{.spec.ingress[0].from[1].ipBlock.cidr}"));
    }

    [Fact]
    public async Task Load_balancers_carry_every_transport_and_Secrets_change_with_no_restart()
    {
        await UsersAsync("alice", "bob");
        await CertificateAsync([]);
        await ApplyTierAsync(edge: """
            expose: {mode: LoadBalancer}, tlsSecret: sip-tls, listeners: [{transport: UDP, port: 5060}, {transport: TCP, port: 5060},
              {transport: TLS, port: 5061}, {transport: WS, port: 80}, {transport: WSS, port: 443}],
            """.ReplaceLineEndings(" "));
        if (Settings.BalancerNetwork is { } network)
        {
            await Eventually.PassesAsync(async () => Assert.Contains("Service edge-0 an address", await ConditionsAsync(Edge, "Ready=PodsNotReady")));
            foreach (int index in (int[])[0, 1])
            {
                await Shell.RunAsync(
                    $"kubectl patch service edge-{index} --subresource status --type merge --patch-file /dev/stdin",
                    $"status: {{loadBalancer: {{ingress: [{{ip: {network}.{index + 1}}}]}}}}");
            }
        }

        string[] proxies = await SettledAsync();
        string pods = await PodsAsync();
        Phones.TrustedRoots = [await CertificateAsync([.. proxies.Select(proxy => PeerUri.Parse(proxy).Host).Distinct()])];
        await UsersAsync("alice", "bob", "carol");

        foreach (string proxy in Phones.Over("tls", proxies))
            await Eventually.PassesAsync(async () => Assert.True(await PresentsAsync(PeerUri.Parse(proxy), Phones.TrustedRoots[0])));
        Softphone carol = await Phones.RegisterAsync("carol", Phones.Over("tls", proxies));
        foreach (string transport in (string[])["udp", "tcp", "ws", "wss"])
        {
            Softphone bob = await Phones.RegisterAsync("bob", Phones.Over(transport, proxies));
            await Phones.TalkAsync(carol, bob);
            await Phones.TalkAsync(bob, carol);
            AssertAddresses(carol, bob);
            await Phones.UnregisterAsync(bob);
        }

        Assert.Equal(pods, await PodsAsync());
    }

    [Fact]
    public async Task A_PROXY_header_of_either_version_names_the_phone()
    {
        string proxy = (await TierAsync(
            edge: $"replicas: 1, listeners: [{{transport: TCP, port: 5060, proxyProtocol: true}}], proxyFrom: [{Settings.PhoneAddress}/32],")).Single();
        byte[][] headers =
        [
            [.. "PROXY TCP4 192.0.2.9 192.0.2.1 40000 5060\r\n"u8],
            [.. "\r\n\r\n\0\r\nQUIT\n"u8, 0x21, 0x11, 0, 12, 192, 0, 2, 9, 192, 0, 2, 1, 0x9c, 0x40, 0x13, 0xc4],
        ];

        foreach (byte[] header in headers) Assert.Contains("received=192.0.2.9", await RawSip.OptionsAsync(proxy, "sip:example.com", preamble: header));
    }

    [Fact]
    public async Task Pods_serve_where_the_runtime_finds_no_IPv6()
    {
        const string NoIPv6 = "podTemplate: {spec: {containers: [{name: edgetier, env: [{name: DOTNET_SYSTEM_NET_DISABLEIPV6, value: '1'}]}]}},";
        string[] proxies = await TierAsync(NoIPv6, $"replicas: 1, {NoIPv6}");

        await Phones.TalkAsync(Phones.Over("udp", proxies), Phones.Over("tcp", proxies));
        Assert.Contains("http://0.0.0.0:9060", await Shell.RunAsync("kubectl logs edge-0"));
    }

    [Fact]
    public async Task Edges_stand_in_front_of_a_registrar_that_speaks_plain_SIP()
    {
        await UsersAsync("alice", "bob");
        await ApplyTierAsync(registrar: $"listeners: [{{transport: TCP, port: 5060}}], trustedEdges: {PrivateNetworks},", edge: "replicas: 0,");
        await ConditionsAsync(Registrar, "Ready=Serving");
        string service = await FieldAsync(Registrar, "{.status.addresses[0]}"), pod = await FieldAsync("pod main-registrar-0", "{.status.podIP}");
        await PatchAsync(Edge, "replicas: 1, expose: {mode: HostNetwork}, adminPort: 9061, listeners: [{transport: TCP, port: 5062}], "
            + $"registrar: null, externalRegistrar: '{service}', registrarFrom: [{pod}/32]");

        string[] proxies = await SettledAsync();

        await Phones.TalkAsync(proxies, proxies);
        Assert.Equal("EdgeProxy", await FieldAsync("secret edge-edge-keys", "{.metadata.ownerReferences[0].kind}"));
    }

    private static void AssertRestricted(JsonNode pod)
    {
        Assert.True((bool?)pod["securityContext"]!["runAsNonRoot"]);
        Assert.Equal("RuntimeDefault", (string?)pod["securityContext"]!["seccompProfile"]!["type"]);
        Assert.DoesNotContain(pod.AsObject(), field => field.Key is "hostNetwork" or "hostPID" or "hostIPC" or "initContainers");
        Assert.Subset(
            new HashSet<string> { "name", "secret", "configMap", "emptyDir", "projected", "persistentVolumeClaim" },
            pod["volumes"]!.AsArray().SelectMany(volume => volume!.AsObject()).Select(field => field.Key).ToHashSet());
        JsonNode container = Assert.Single(pod["containers"]!.AsArray())!;
        Assert.DoesNotContain(container["ports"]!.AsArray(), port => port!["hostPort"] is not null);
        Assert.Equal(
            """{"allowPrivilegeEscalation":false,"capabilities":{"drop":["ALL"]},"readOnlyRootFilesystem":true}""", container["securityContext"]!.ToJsonString());
    }

    private static async Task<bool> PresentsAsync(PeerUri server, X509Certificate2 certificate)
    {
        try
        {
            using var connection = new TcpClient();
            await connection.ConnectAsync(server.Host, server.Port!.Value).WaitAsync(TimeSpan.FromSeconds(5));
            await using var tls = new SslStream(connection.GetStream(), false, (_, shown, _, _) => shown?.GetCertHashString() == certificate.Thumbprint);
            await tls.AuthenticateAsClientAsync(server.Host);
            return true;
        }
        catch (Exception fault) when (fault is System.Security.Authentication.AuthenticationException or SocketException or TimeoutException)
        {
            return false;
        }
    }

    /// <summary>Each edge saw the phone's own address, and gave the address that the phone dialled as its own.</summary>
    private void AssertAddresses(params Softphone[] phones)
    {
        foreach ((SipMessage? ok, OutboundFlow flow) in phones.SelectMany(phone => Phones.Registrations(phone).Zip(phone.Client.Flows)))
        {
            Assert.Contains($"received={Settings.PhoneAddress}", ok![HeaderName.Via].AsString());
            Assert.Contains($"@{flow.Proxy.Host}:{flow.Proxy.Port};", ok[HeaderName.Path].AsString());
        }
    }

    private async Task<X509Certificate2> CertificateAsync(string[] hosts)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=sip.example.com", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        foreach (string host in hosts.Append("sip.example.com"))
        {
            if (IPAddress.TryParse(host, out IPAddress? address)) names.AddIpAddress(address);
            else names.AddDnsName(host);
        }

        request.CertificateExtensions.Add(names.Build());
        X509Certificate2 certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddHours(-1), DateTimeOffset.UtcNow.AddDays(1));
        await SecretAsync("sip-tls", ("tls.crt", certificate.ExportCertificatePem()), ("tls.key", key.ExportPkcs8PrivateKeyPem()));
        return certificate;
    }
}
