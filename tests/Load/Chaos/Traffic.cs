using EdgeTier.Sip.Client;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Load.Chaos;

/// <summary>Steady calls between random devices. Each rings for up to 3 s and lasts up to 10 s, and either end hangs up.</summary>
internal sealed class Traffic : Timed
{
    private readonly Dictionary<string, PlacedCall> _calls = [];
    private readonly Crowd _crowd;
    private readonly Random _random;
    private readonly int _rate;
    private readonly long _startedAt;

    public Traffic(Crowd crowd, Random random, int rate)
    {
        (_crowd, _random, _rate) = (crowd, random, rate);
        using SipLoop.Turn turn = Loop.Enter();
        foreach (Softphone phone in crowd.Phones)
        {
            phone.OnCall = OnCall;
            phone.Client.Engine.Tap = (flow, bytes, sent) => Note(phone, flow, bytes, sent);
        }

        _startedAt = Loop.Now;
        OnDue();
    }

    private SipLoop Loop => _crowd.Loop;

    /// <summary>Places no more, and gives all calls once they have ended or had every chance to.</summary>
    public async Task<List<PlacedCall>> FinishAsync()
    {
        using (Loop.Enter()) Unschedule();
        for (int second = 0; second < 80; second++)
        {
            await Task.Delay(TimeSpan.FromSeconds(1));
            using SipLoop.Turn turn = Loop.Enter();
            if (_calls.Values.All(call => call.IsOver)) break;
        }

        return [.. _calls.Values];
    }

    protected internal override void OnDue()
    {
        while (_calls.Count < (Loop.Now - _startedAt) * _rate / 1000) Place();
        Loop.Schedule(this, 1);
    }

    private void Place()
    {
        List<Softphone> phones = _crowd.Phones;
        int from = _random.Next(phones.Count), to = (from + _random.Next(1, phones.Count)) % phones.Count, first = _random.Next(2);
        IReadOnlyList<OutboundFlow> flows = phones[from].Client.Flows;
        OutboundFlow over = flows[first].IsRegistered ? flows[first] : flows[1 - first];
        OutgoingCall call = phones[from].Call(phones[to].Client.Aor, over: over);
        _calls.Add(call.CallId, new PlacedCall(call, Loop.Now, over.Proxy.Port ?? 0));
    }

    private void OnCall(IncomingCall incoming)
    {
        PlacedCall call = _calls[incoming.CallId];
        call.Rings.Add(incoming);
        call.RangAt ??= Loop.Now;
        incoming.Ring();
        Loop.Schedule(new Alarm(() => incoming.Answer()), _random.Next(3_000));
        HangUpLater();

        void HangUpLater() => Loop.Schedule(new Alarm(HangUp), _random.Next(500, 10_000));

        void HangUp()
        {
            if (incoming.Ended.IsCompleted) return;
            if (!incoming.Confirmed.IsCompleted) HangUpLater();
            else call.Bye = _random.Next(2) == 0 ? call.Outgoing.HangUpAsync() : incoming.HangUpAsync();
        }
    }

    private void Note(Softphone phone, Flow flow, ReadOnlySpan<byte> bytes, bool sent)
    {
        if (SipMessage.Parse(bytes) is not { } message || !_calls.TryGetValue(message.CallId.AsString(), out PlacedCall? call)) return;
        call.Saw430 |= message.Status == 430;
        call.Story.Add($"{Loop.Now} {phone.Client.Options.User} {(sent ? "to" : "from")} {flow}: {bytes[..bytes.IndexOf((byte)'\r')].AsString()} ({message[HeaderName.CSeq].AsString()})");
    }
}
