using System.Text.Json.Nodes;

namespace EdgeTier.Tests.Processes.Probe;

/// <summary>What one run of <c>edgetier probe --json</c> said.</summary>
internal sealed record ProbeRun(int ExitCode, JsonNode Report)
{
    public const string AllPassed = "passed passed passed passed passed";
    public const string NotRegistered = "failed skipped skipped skipped skipped";

    private static readonly string[] Checks = ["register", "outbound", "keepAlive", "call", "unregister"];

    public JsonArray Flows => Report["flows"]!.AsArray();

    /// <summary>For each flow, the outcomes of its checks in order.</summary>
    public string[] Outcomes => [.. Flows.Select(flow => string.Join(' ', Checks.Select(check => flow![check]!["outcome"])))];

    /// <summary>With the password in its variable. Unless the test is about a time limit, that is generous.</summary>
    public static Child Start(Tier tier, string user, params string[] arguments) => tier.Own(new Child(
        Paths.EdgeTier,
        ["probe", "--user", $"{user}@{Tier.Domain}", .. arguments],
        tier.Folder,
        new Dictionary<string, string> { ["EDGETIER_PASSWORD"] = Tier.PasswordOf(user), ["EDGETIER_TIMEOUT"] = "30" }));

    public static async Task<ProbeRun> OfAsync(Tier tier, string user, params string[] arguments)
    {
        Child probe = Start(tier, user, ["--json", .. arguments]);
        return new ProbeRun(await probe.ExitCodeAsync(), JsonNode.Parse(probe.Output)!);
    }

    public static string[] Through(params IEnumerable<object> proxies) => [.. proxies.SelectMany(proxy => (string[])["--proxy", proxy.ToString()!])];

    /// <summary>Asks the registrar, since a count in its metrics may lag.</summary>
    public static async Task<int> BindingsAsync(Tier tier, string user)
    {
        RawPhone asker = await tier.RawPhoneAsync(user, tier.Edges[0].Uri(Transport.Tcp));
        SipText answer = await asker.RequestAsync("REGISTER", $"sip:{Tier.Domain}");
        Assert.Equal(200, answer.Status);
        return answer.All("Contact").Count();
    }

    public string Detail(string check, int flow = 0) => (string)Flows[flow]![check]!["detail"]!;
}
