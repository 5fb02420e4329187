using System.Diagnostics;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Load.Generation;

/// <summary>One thing that a phone does, from its first message to its last. It repeats requests over UDP as RFC 3261 §17.1.2 does.</summary>
internal abstract class Job(Generator generator, Flow flow) : Timed
{
    private Action? _then;
    private byte[] _request = [];
    private long _giveUpAt;
    private int _interval;

    /// <summary>Its From tag, which leads responses back to it.</summary>
    public long Id { get; } = generator.NextSerial();

    public long StartedAt { get; } = Stopwatch.GetTimestamp();

    /// <summary>How many milliseconds one request may take.</summary>
    public int Patience { get; init; } = 5_000;

    protected Generator Generator => generator;

    protected Flow Flow => flow;

    public void Start(Action then)
    {
        _then = then;
        Begin();
    }

    public virtual void OnResponse(SipMessage response) => End($"{response.Status}");

    public virtual void End(string? failure = null)
    {
        if (Interlocked.Exchange(ref _then, null) is not { } then) return;
        Unschedule();
        generator.OnEnded(this, failure);
        then();
    }

    protected abstract void Begin();

    protected void Ask(ReadOnlySpan<byte> request)
    {
        flow.Send(request);
        _giveUpAt = generator.Loop.Now + Patience;
        _interval = flow.IsReliable ? Patience : SipTimers.T1;
        if (_interval < Patience) _request = request.ToArray();
        generator.Loop.Schedule(this, _interval);
    }

    protected internal override void OnDue()
    {
        if (generator.Loop.Now >= _giveUpAt)
        {
            End("no answer");
            return;
        }

        flow.Send(_request);
        _interval = Math.Min(2 * _interval, SipTimers.T2);
        generator.Loop.Schedule(this, Math.Min(_interval, _giveUpAt - generator.Loop.Now));
    }
}
