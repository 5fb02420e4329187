using System.Net;
using System.Net.Sockets;

namespace EdgeTier.Tests.Processes.Monitoring;

public sealed class OtlpTests
{
    [Fact]
    public async Task A_call_that_fails_over_is_one_connected_trace_with_a_span_for_each_flow_and_a_log_line_with_its_call_id()
    {
        await using var collector = new OtlpReceiver();
        await collector.StartAsync();
        await using var tier = new Tier();
        await StartAsync(tier, edges: 3, ("OTEL_EXPORTER_OTLP_ENDPOINT", collector.Url));
        Phone alice = await tier.PhoneAsync("alice", tier.Edges[2].Uri(Transport.Tcp));
        RawPhone spare = await (await tier.RawPhoneAsync("bob", tier.Edges[1].Uri(Transport.Tcp))).RegisterAsync(regId: 2);
        RawPhone first = await tier.RawPhoneAsync("bob", tier.Edges[0].Uri(Transport.Tcp));
        first.Instance = spare.Instance;
        await first.RegisterAsync();

        Task<Sip.Messages.SipMessage?> outcome = alice.Dial(Tier.UriOf("bob")).Outcome;
        SipText lost = await first.ReceiveAsync("INVITE");
        await first.DisposeAsync();
        SipText invite = await spare.ReceiveAsync("INVITE");
        await spare.RespondAsync(invite, 200);
        Assert.Equal(200, (await outcome.SoonAsync())?.Status);

        await Wait.UntilAsync(() => Trace().Count >= 9, "the call's spans");
        Assert.Equal(
            [
                "edge-2 on edge-2",
                " edge-2 on edge-2",
                "  registrar-0 on edge-2",
                "   registrar-0 on edge-0",
                "    edge-0 on edge-0",
                "     edge-0 on edge-0 FlowClosed",
                "   registrar-0 on edge-1",
                "    edge-1 on edge-1",
                "     edge-1 on edge-1",
            ],
            Tree(null, ""));
        Assert.DoesNotContain(Trace()[0].Trace, lost.Text + invite.Text);
        await Wait.UntilAsync(() => collector.Logs.Any(log => log.CallId == invite["Call-ID"] && log.Text.Contains("could not use a flow", StringComparison.Ordinal)));

        List<OtlpReceiver.Span> Trace() =>
            [.. collector.Spans.Where(span => span.Trace == collector.Spans.FirstOrDefault(last => last is { Pod: "edge-1", Name: "INVITE" })?.Trace)];

        IEnumerable<string> Tree(string? parent, string indent) => Trace().Where(span => span.Parent == parent).OrderBy(span => span.Flow, StringComparer.Ordinal)
            .SelectMany(span => Tree(span.Id, indent + " ").Prepend($"{indent}{span.Pod} on {span.Flow.Split('/')[0]} {span.Error}".TrimEnd()));
    }

    /// <summary>An export never times out here, so a call or an exit that waited for one would wait for good.</summary>
    [Fact]
    public async Task A_collector_that_never_answers_holds_up_no_call_and_no_exit()
    {
        using var deaf = new TcpListener(IPAddress.Loopback, Ports.Next());
        deaf.Start();
        await using var tier = new Tier();
        await StartAsync(
            tier, edges: 1, ("OTEL_EXPORTER_OTLP_ENDPOINT", $"http://{deaf.LocalEndpoint}"), ("OTEL_EXPORTER_OTLP_TIMEOUT", "3600000"),
            ("OTEL_BSP_MAX_QUEUE_SIZE", "8"), ("OTEL_BSP_MAX_EXPORT_BATCH_SIZE", "4"));
        (Phone alice, Phone bob) = (await tier.PhoneAsync("alice"), await tier.PhoneAsync("bob"));
        await Wait.UntilAsync(deaf.Pending);

        for (int call = 0; call < 30; call++) await (await alice.CallAsync(bob)).CallerHangsUpAsync();

        tier.Registrar.Process.Send(Signal.Term);
        Assert.Equal(0, await tier.Registrar.Process.ExitCodeAsync());
    }

    private static Task StartAsync(Tier tier, int edges, params (string Name, string Value)[] variables)
    {
        tier.AddRegistrar();
        for (int i = 0; i < edges; i++) tier.AddEdge();
        foreach (Node node in tier.Registrars.Concat(tier.Edges))
        {
            foreach ((string name, string value) in variables) node.Environment[name] = value;
            node.Environment["OTEL_BSP_SCHEDULE_DELAY"] = node.Environment["OTEL_BLRP_SCHEDULE_DELAY"] = "200";
        }

        return tier.StartAddedAsync();
    }
}
