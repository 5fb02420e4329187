using EdgeTier.Sip.Client;

namespace EdgeTier.Tests.Processes.Harness;

/// <summary>Both ends of an established call.</summary>
internal sealed record Call(Phone Caller, OutgoingCall Outgoing, Phone Callee, IncomingCall Incoming)
{
    /// <summary>Which of the callee's proxies it came through.</summary>
    public int Proxy => Incoming.ArrivedOn!.RegId - 1;

    public async Task CallerHangsUpAsync()
    {
        await Caller.HangUpAsync(Outgoing);
        await Incoming.Ended.SoonAsync();
        Assert.True(Incoming.WasHungUpOn);
    }

    public async Task CalleeHangsUpAsync()
    {
        await Callee.HangUpAsync(Incoming);
        await Outgoing.Ended.SoonAsync();
        Assert.True(Outgoing.WasHungUpOn);
    }
}
