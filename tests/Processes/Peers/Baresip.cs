using EdgeTier.Sip.Client;

namespace EdgeTier.Tests.Processes.Peers;

/// <summary>baresip, with a flow to each edge. It answers calls by itself, and is worked through its console.</summary>
internal sealed class Baresip(Tier tier, Transport transport, Child process)
{
    private static readonly string[] Modules = ["stdio", "uuid", "g711", "aubridge", "account", "menu"];

    /// <summary>It takes no call without audio. This sends that to the discard port.</summary>
    public static Body Audio { get; } = new("application/sdp", "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\n"u8.ToArray());

    public Child Process => process;

    /// <summary>The edge that its latest call came through, by the top Via in its trace.</summary>
    public Node EdgeInUse
    {
        get
        {
            string via = process.Output.Split("\nINVITE ")[^1].Split('\n').First(line => line.StartsWith("Via:", StringComparison.Ordinal));
            return tier.Edges.Single(edge => via.Contains($":{edge.Port(transport)};", StringComparison.Ordinal));
        }
    }

    public static async Task<Baresip> RegisterAsync(Tier tier, string user, Transport transport)
    {
        string folder = Directory.CreateDirectory(tier.PathOf($"baresip-{user}")).FullName;
        await File.WriteAllLinesAsync(
            Path.Join(folder, "config"),
            [
                "net_interface 127.0.0.1", $"sip_listen 127.0.0.1:{Ports.Next()}", $"sip_cafile {tier.CaFile}", "audio_source aubridge,in", "audio_player aubridge,out",
                "module_path /usr/lib/baresip/modules", .. Modules.Select(module => $"module {module}.so"),
            ]);
        string proxies = string.Concat(tier.Edges.Select((edge, index) => $";outbound{index + 1}=\"{edge.Uri(transport)}\""));
        await File.WriteAllTextAsync(Path.Join(folder, "accounts"), $"<{Tier.UriOf(user)}>;auth_pass={Tier.PasswordOf(user)};sipnat=outbound{proxies};answermode=auto\n");

        Child process = tier.Run("baresip", "-4", "-s", "-f", folder);
        await process.SaysAsync("/v4} 200 OK", times: tier.Edges.Count);
        return new Baresip(tier, transport, process);
    }

    public async Task<OutgoingCall> TakesCallAsync(Phone caller, string target)
    {
        int before = process.Count("Call established");
        OutgoingCall call = caller.Dial(target);
        Assert.Equal(200, (await call.Outcome.SoonAsync())?.Status);
        await process.SaysAsync("Call established", before + 1);
        return call;
    }

    public Task TypeAsync(string command) => process.Input.WriteAsync($"{command}\n");
}
