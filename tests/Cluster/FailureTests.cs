using System.Diagnostics;
using EdgeTier.Sip.Client;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Tests.Cluster;

public sealed class FailureTests : ClusterTest
{
    [Fact]
    public async Task A_deleted_edge_costs_no_call_and_its_successor_knows_its_tokens()
    {
        string[] proxies = Phones.Over("tcp", await TierAsync());
        Softphone alice = await Phones.RegisterAsync("alice", proxies), bob = await Phones.RegisterAsync("bob", proxies);
        int used = (await Phones.TalkAsync(alice, bob)).ArrivedOn!.RegId - 1;
        string path = Phones.Registrations(bob)[used]![HeaderName.Path].AsString();

        // The quota keeps the edge away until the call is over.
        await Shell.RunAsync($"kubectl create quota no-pods --hard pods=0; kubectl delete pod edge-{used}");
        long deleted = Stopwatch.GetTimestamp();
        Assert.Equal(1 - used, (await Phones.TalkAsync(alice, bob)).ArrivedOn!.RegId - 1);
        Note($"a whole call over the other flow took {Stopwatch.GetElapsedTime(deleted).TotalMilliseconds:0} ms");

        await Shell.RunAsync("kubectl delete quota no-pods");
        await Phones.RegisteredAsync(bob);
        int inToken = path.IndexOf('@', StringComparison.Ordinal) - 4;
        string forged = string.Concat(path.AsSpan(0, inToken), path[inToken] == 'A' ? "B" : "A", path.AsSpan(inToken + 1));
        Assert.StartsWith("SIP/2.0 430", await RawSip.OptionsAsync(proxies[used], "sip:bob@phone.invalid", $"Route: {path}\r\n"));
        Assert.StartsWith("SIP/2.0 403", await RawSip.OptionsAsync(proxies[used], "sip:bob@phone.invalid", $"Route: {forged}\r\n"));
    }

    [Fact]
    public async Task Phones_and_calls_outlive_the_registrar_without_registering_again()
    {
        string[] proxies = await TierAsync();
        Softphone alice = await Phones.RegisterAsync("alice", Phones.Over("udp", proxies)), bob = await Phones.RegisterAsync("bob", Phones.Over("tcp", proxies));
        SipMessage?[] registrations = [.. Phones.Registrations(alice), .. Phones.Registrations(bob)];
        (OutgoingCall outgoing, IncomingCall incoming) = await Phones.CallAsync(alice, bob);

        long started = Stopwatch.GetTimestamp();
        await ReplaceAsync("main-registrar-0");
        Note($"the registrar's pod was replaced in {Stopwatch.GetElapsedTime(started).TotalSeconds:0.0} s");

        await Phones.HangUpAsync(outgoing, incoming);
        await Phones.TalkAsync(alice, bob);
        await Phones.TalkAsync(bob, alice);
        Assert.Equal<object?>(registrations, [.. Phones.Registrations(alice), .. Phones.Registrations(bob)], ReferenceEqualityComparer.Instance);
    }

    [Fact]
    public async Task A_draining_edge_still_carries_its_UDP_flows()
    {
        await UsersAsync("alice", "bob");

        // It would otherwise stay ready for its whole drain.
        const string SoonUnready = "podTemplate: {spec: {containers: [{name: edgetier, readinessProbe: {failureThreshold: 3}}]}},";
        await ApplyTierAsync(edge: $"replicas: 1, {SoonUnready}", drainSeconds: 120);
        string[] proxies = await SettledAsync();
        Softphone alice = await Phones.RegisterAsync("alice", Phones.Over("udp", proxies)), bob = await Phones.RegisterAsync("bob", Phones.Over("udp", proxies));

        // A call that is ringing keeps the edge from leaving.
        var ringing = new TaskCompletionSource<IncomingCall>(TaskCreationOptions.RunContinuationsAsynchronously);
        OutgoingCall call = Phones.OnLoop(() =>
        {
            bob.OnCall = incoming =>
            {
                incoming.Ring();
                ringing.SetResult(incoming);
            };
            return alice.Call(bob.Client.Aor);
        });
        IncomingCall rung = await ringing.Task.WaitAsync(Eventually.Limit, TestContext.Current.CancellationToken);
        await Shell.RunAsync("kubectl delete pod edge-0 --wait=false");
        await Eventually.PassesAsync(async () => Assert.Equal("False", await FieldAsync("pod edge-0", "{.status.conditions[?(@.type==\"Ready\")].status}")));

        Assert.Equal("edge-0", await FieldAsync("endpoints edge-0", "{.subsets[0].addresses[0].targetRef.name}"));
        Assert.NotEqual("", await FieldAsync("pod edge-0", "{.metadata.deletionTimestamp}"));
        Phones.OnLoop(() =>
        {
            rung.Answer();
            return rung;
        });
        Assert.Equal(200, (await call.Outcome.WaitAsync(Eventually.Limit, TestContext.Current.CancellationToken))?.Status);
    }
}
