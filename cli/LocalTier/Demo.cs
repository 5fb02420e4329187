using System.Diagnostics;
using EdgeTier.Sip.Client;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.LocalTier;

/// <summary>The story of RFC 5626 §9, and a call that outlives its edge besides, played by two real clients against a real tier.</summary>
internal sealed class Demo : IAsyncDisposable
{
    private static readonly TimeSpan StepLimit = TimeSpan.FromSeconds(30);

    private readonly Tier _tier;
    private readonly CancellationToken _stopping;
    private readonly SipLoop _loop = new(TimeProvider.System, fault => Console.Error.WriteLine(fault));
    private readonly LoopTicker _ticker;
    private readonly List<SocketNetwork> _networks = [];
    private int _step;

    public Demo(Tier tier, CancellationToken stopping)
    {
        _tier = tier;
        _stopping = stopping;
        _ticker = new LoopTicker(_loop);
    }

    public async Task RunAsync()
    {
        Say($"Started {string.Join(", ", _tier.Processes.Select(process => process.Name))}: three processes, linked by gRPC under mutual TLS");
        Softphone bob = await RegisterAsync("bob"), alice = await RegisterAsync("alice");

        (OutgoingCall first, IncomingCall answered, TimeSpan took) = await CallAsync(alice, bob, Stopwatch.GetTimestamp());
        TierProcess victim = EdgeOf(answered);
        Say($"alice called bob; his phone rang through {victim.Name} after {took.TotalMilliseconds:0} ms, and he answered");

        long killedAt = Stopwatch.GetTimestamp();
        await victim.KillAsync();
        Say($"Killed {victim.Name} with SIGKILL, in the middle of that call");

        (OutgoingCall second, IncomingCall answeredAgain, took) = await CallAsync(alice, bob, killedAt);
        if (EdgeOf(answeredAgain) == victim) throw new DemoException("the second call came through the edge that was killed");
        Say($"alice called again; his phone rang through {EdgeOf(answeredAgain).Name}. Failover time: {took.TotalMilliseconds:0} ms from the kill");

        await HangUpAsync(first, answered);
        Say($"alice hung up the first call; the BYE found bob although {victim.Name} is gone");
        await HangUpAsync(second, answeredAgain);
        Console.WriteLine("\nNo call was lost.");
    }

    public async ValueTask DisposeAsync()
    {
        foreach (SocketNetwork network in _networks) await network.DisposeAsync();
        _ticker.Dispose();
    }

    private static void ExpectSuccess(SipMessage? response, string method)
    {
        if (response?.Status != 200) throw new DemoException($"the {method} got {(response is null ? "no answer" : $"{response.Status}")}");
    }

    private async Task<Softphone> RegisterAsync(string user)
    {
        var network = new SocketNetwork(_loop, [], new SocketNetworkOptions());
        _networks.Add(network);
        var options = new ClientOptions
        {
            User = user,
            Domain = Tier.Domain,
            Password = Tier.PasswordOf(user),
            Proxies = [.. _tier.Edges.Select(edge => new PeerUri("127.0.0.1", edge.SipPort, Transport.Tcp))],
        };

        var ready = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Softphone phone;
        using (_loop.Enter())
        {
            phone = new Softphone(new OutboundClient(_loop, network, new DnsServerLocator([], TimeProvider.System), options));
            phone.Client.FlowChanged += flow =>
            {
                if (flow.LastFailure is { } why) ready.TrySetException(new DemoException($"{user} could not register: {why}"));
                else if (phone.Client.Flows.All(each => each.KeepAliveTime is not null)) ready.TrySetResult();
            };
            phone.Client.Start();
        }

        await WithinLimitAsync(ready.Task, $"{user}'s registrations");
        Say($"{user} registered one device over two TCP flows, one to each edge; both answer keep-alives");
        return phone;
    }

    private async Task<(OutgoingCall, IncomingCall, TimeSpan UntilRinging)> CallAsync(Softphone caller, Softphone callee, long since)
    {
        (IncomingCall Call, TimeSpan After)? rang = null;
        OutgoingCall call;
        using (_loop.Enter())
        {
            callee.OnCall = incoming =>
            {
                rang = (incoming, Stopwatch.GetElapsedTime(since));
                incoming.Ring();
                incoming.Answer();
            };
            call = caller.Call(callee.Client.Aor);
        }

        await WithinLimitAsync(call.Outcome, "an answer to the INVITE");
        ExpectSuccess(await call.Outcome, "INVITE");
        (IncomingCall answered, TimeSpan after) = rang ?? throw new DemoException("the call was answered, but not by the phone that was called");
        await WithinLimitAsync(answered.Confirmed, "the ACK");
        return (call, answered, after);
    }

    private async Task HangUpAsync(OutgoingCall call, IncomingCall otherEnd)
    {
        Task<SipMessage?> bye;
        using (_loop.Enter()) bye = call.HangUpAsync();
        await WithinLimitAsync(bye, "an answer to the BYE");
        ExpectSuccess(await bye, "BYE");
        await WithinLimitAsync(otherEnd.Ended, "the other end to hang up");
    }

    private async Task WithinLimitAsync(Task step, string what)
    {
        try
        {
            await step.WaitAsync(StepLimit, _stopping);
        }
        catch (TimeoutException)
        {
            throw new DemoException($"waited {StepLimit.TotalSeconds} s for {what}");
        }
    }

    private TierProcess EdgeOf(IncomingCall call) => _tier.Edges[(call.ArrivedOn ?? throw new DemoException("the call came by no registered flow")).RegId - 1];

    private void Say(string what) => Console.WriteLine($"{++_step}. {what}");
}
