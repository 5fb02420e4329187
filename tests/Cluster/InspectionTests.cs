using EdgeTier.Sip.Client;

namespace EdgeTier.Tests.Cluster;

public sealed class InspectionTests : ClusterTest
{
    private const string Exec = "kubectl exec main-registrar-0 -- edgetier";

    [Fact]
    public async Task Every_command_works_in_a_registrars_pod_with_no_further_arguments()
    {
        string[] proxies = Phones.Over("tcp", await TierAsync());
        Softphone[] phones = await Phones.TalkAsync(proxies, proxies);

        string status = await Shell.RunAsync($"{Exec} status");
        Assert.All(["edge-0", "edge-1", "main-registrar-0"], pod => Assert.Contains(status.Split('\n'), row => row.TrimStart().StartsWith(pod, StringComparison.Ordinal)));
        Assert.Contains($"{Settings.PhoneAddress}:", await Shell.RunAsync($"{Exec} flows"));
        Assert.Contains("edge-1/tcp/", await Shell.RunAsync($"{Exec} bindings bob"));
        Assert.StartsWith("bob@example.com is reachable", await Shell.RunAsync($"{Exec} explain bob"));

        // Nothing here sees when the trace has begun, so calls go on for as long as it does.
        Task<string> trace = Shell.RunAsync($"{Exec} trace bob --for 8");
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(200));
        for (; !trace.IsCompleted; await pace.WaitForNextTickAsync(TestContext.Current.CancellationToken)) await Phones.TalkAsync(phones[0], phones[1]);
        string ladder = await trace;
        Assert.All(["edge-", "main-registrar-0", "INVITE", "BYE"], part => Assert.Contains(part, ladder));

        Assert.Contains("Removed binding", await Shell.RunAsync($"{Exec} kick bob"));
        Assert.Equal("[]", await Shell.RunAsync($"{Exec} bindings bob --json"));
    }
}
