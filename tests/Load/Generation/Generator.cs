using System.Diagnostics;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Sockets.Connections;
using EdgeTier.Sip.Sockets.Datagrams;
using EdgeTier.Sip.Sockets.Polling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Load.Generation;

/// <summary>
/// Many phones with no transactions and no dialogs, so that they cost far less than what they measure. Over UDP each
/// has a loopback address of its own, and all share one socket that sends and receives in batches.
/// </summary>
internal sealed class Generator : IFlowHandler, IAsyncDisposable
{
    private static readonly Endpoint FirstPhone = Endpoint.Parse("127.64.0.1:0");

    private readonly Dictionary<long, Job> _jobs = [];
    private readonly Dictionary<Flow, Job> _pinging = [];
    private readonly Flow?[] _flows;
    private readonly Endpoint _edge;
    private readonly Transport _transport;
    private readonly LoopTicker _ticker;
    private readonly Reactor _reactor;
    private readonly Switchboard _switchboard;
    private readonly UdpPort _port;
    private Score _score = new();
    private long _serial;

    public Generator(Transport transport, int port, int phones, X509Certificate2 trusted)
    {
        (_transport, _edge, _flows) = (transport, Endpoint.From(IPAddress.Loopback, port), new Flow?[phones]);
        var listener = new Listener(Transport.Udp, Endpoint.From(IPAddress.Any, 0));
        _reactor = new Reactor(Loop, new SocketNetworkOptions { TrustedRoots = [trusted] });
        _switchboard = new Switchboard(_reactor);
        _port = new UdpPort(_reactor, listener, Binder.BindAll([listener])[0]);
        _ticker = new LoopTicker(Loop);
        _reactor.Start(this);
    }

    public SipLoop Loop { get; } = new(TimeProvider.System, fault => Console.Error.WriteLine(fault));

    /// <summary>Never the same twice, and rising: for tags, branches and CSeq.</summary>
    public long NextSerial() => ++_serial;

    /// <summary>Users are dealt out to the phones in turn.</summary>
    public Flow FlowOf(int user) => _flows[user % _flows.Length] ??= _transport == Transport.Udp
        ? new UdpFlow(_port, _edge, FirstPhone with { Low = FirstPhone.Low + (ulong)(user % _flows.Length), Port = _port.Listener.Local.Port })
        : Connect();

    public Flow Connect() => _switchboard.Connect(_transport, _edge, "localhost", null);

    /// <summary>What has happened since the last time that this was asked.</summary>
    public Score TakeScore()
    {
        using (Loop.Enter()) return Interlocked.Exchange(ref _score, new Score());
    }

    /// <summary>Runs jobs with the numbers from <paramref name="from"/> up to <paramref name="to"/>, so many at once, each as soon as the last has ended.</summary>
    public Task LoopAsync(int atOnce, Func<int, Job> make, int from = 0, int to = int.MaxValue, CancellationToken stop = default)
    {
        using (Loop.Enter()) return Task.WhenAll([.. Enumerable.Range(from, atOnce).Select(Lane)]);

        Task Lane(int number)
        {
            var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            Next();
            return done.Task;

            void Next()
            {
                if (number >= to || stop.IsCancellationRequested) done.SetResult();
                else Start(make((number += atOnce) - atOnce), Next);
            }
        }
    }

    /// <summary>Starts jobs at a steady rate, whatever becomes of the earlier ones, and then waits for them all.</summary>
    public async Task PaceAsync(double rate, TimeSpan length, Func<int, Job> make)
    {
        const int MostAtOnce = 64;
        int started = 0, ended = 0;
        Action onEnded = () => ended++;
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < length;)
        {
            int due = Math.Min((int)(clock.Elapsed.TotalSeconds * rate) - started, MostAtOnce);
            if (due < MostAtOnce) await Task.Delay(1);
            using (Loop.Enter())
            {
                for (int i = 0; i < due; i++) Start(make(started++), onEnded);
            }
        }

        await Wait.UntilAsync(() => Volatile.Read(ref ended) == started);
    }

    public void AwaitPong(Flow flow, Job job) => _pinging[flow] = job;

    public void OnEnded(Job job, string? failure)
    {
        _jobs.Remove(job.Id);
        _score.Add(Stopwatch.GetElapsedTime(job.StartedAt), failure);
    }

    public void OnOpened(Flow flow) => flow.Close(CloseReason.Done);

    public void OnClosed(Flow flow, CloseReason reason)
    {
        if (_pinging.Remove(flow, out Job? job)) job.End("closed");
    }

    public void OnFrame(Flow flow, FrameKind kind, ReadOnlySpan<byte> bytes)
    {
        if (kind != FrameKind.Message)
        {
            if (_pinging.Remove(flow.IsReliable ? flow : FlowOf((int)(flow.Local.Low - FirstPhone.Low)), out Job? job)) job.End();
        }
        else if (SipMessage.Parse(bytes) is { } message)
        {
            if (message.IsRequest) Callee.Answer(message, flow);
            else _jobs.GetValueOrDefault(message.From.Tag.AsNumber() ?? 0)?.OnResponse(message);
        }
    }

    public async ValueTask DisposeAsync()
    {
        _ticker.Dispose();
        await _reactor.StopAsync(() =>
        {
            _port.Stop();
            _switchboard.CloseAll();
        });
    }

    private void Start(Job job, Action then)
    {
        _jobs[job.Id] = job;
        job.Start(then);
    }
}
