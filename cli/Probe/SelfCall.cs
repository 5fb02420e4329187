using EdgeTier.Sip.Client;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Cli.Probe;

/// <summary>
/// Shows that a request from the registrar comes down a device's flow, without ringing the user's own phones. A GRUU
/// reaches the device alone. Without one, it calls only if it is the user's sole device, and otherwise sends OPTIONS.
/// </summary>
internal sealed class SelfCall(Vantage vantage, Device device, CancellationToken stopping)
{
    private static readonly Body NoMedia = new(
        "application/sdp", "v=0\r\no=- 1 1 IN IP4 0.0.0.0\r\ns=-\r\nc=IN IP4 0.0.0.0\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\na=inactive\r\n"u8.ToArray());

    private readonly HashSet<string> _optionsSeen = [];
    private OutgoingCall? _placed;
    private IncomingCall? _received;

    public Task<Check> RunAsync(bool neverInvite)
    {
        (string? gruu, int others) = (null, 0);
        foreach (ReadOnlySpan<byte> contact in device.Registration!.Values(HeaderName.Contact))
        {
            if (!device.Owns(contact)) others++;
            else if (new SipUri(new NameAddress(contact).Parameters["pub-gruu"u8].Trim((byte)'"')) is { IsValid: true, IsSip: true } uri && uri.Parameters.Has("gr"u8)) gruu = uri.Text.AsString();
        }

        Softphone phone = vantage.OnLoop(Listen);
        (string target, string to) = gruu is null ? (device.Client.Aor, "the user") : (gruu, "its GRUU");
        return neverInvite ? SendOptionsAsync(phone, target, $"OPTIONS to {to}")
            : gruu is null && others > 0 ? SendOptionsAsync(phone, target, "OPTIONS only: with no GRUU, a call would ring the user's phones")
            : CallAsync(phone, target, $"INVITE to {to}, ACK and BYE");
    }

    private static string Describe(SipMessage? response) => response is null ? "no answer" : Device.StatusOf(response);

    private Softphone Listen()
    {
        var phone = new Softphone(device.Client) { OnCall = call => (_received = call).Answer(NoMedia) };
        Action<ServerTransaction> takeCall = device.Client.OnRequest!;
        device.Client.OnRequest = transaction =>
        {
            string callId = transaction.Request.CallId.AsString();
            bool onFlow = device.Client.FlowOf(transaction.Flow) is not null;
            if (onFlow && transaction.Method == SipMethod.Options) _optionsSeen.Add(callId);
            (onFlow && callId == _placed?.CallId ? takeCall : Device.TurnAway)(transaction);
        };
        return phone;
    }

    private async Task<Check> CallAsync(Softphone phone, string target, string what)
    {
        OutgoingCall call = vantage.OnLoop(() => _placed = phone.Call(target, NoMedia));
        long? took = null;
        try
        {
            took = await vantage.UntilAsync(() => call.Outcome.IsCompleted, stopping);
        }
        finally
        {
            if (took is null) await AbandonAsync(call);
        }

        if (took is null) return Check.Failed($"{(_received is null ? "the INVITE did not arrive" : "the INVITE arrived, but its 200 did not")} {vantage.InTime}");
        if (await call.Outcome is not { Status: < 300 }) return Check.Failed($"the INVITE got {Describe(await call.Outcome)}");

        bool acknowledged = _received is not null && await vantage.UntilAsync(() => _received.Confirmed.IsCompleted, CancellationToken.None) is not null;
        SipMessage? bye = await HangUpAsync(call);
        return _received is null ? Check.Failed("the INVITE did not arrive; something else answered, such as voicemail")
            : !acknowledged ? Check.Failed($"the ACK did not arrive {vantage.InTime}")
            : bye is not { Status: < 300 } ? Check.Failed($"the BYE got {Describe(bye)}")
            : !_received.WasHungUpOn ? Check.Failed("the BYE was answered, but did not arrive")
            : Check.Passed(what, took);
    }

    private async Task AbandonAsync(OutgoingCall call)
    {
        using (vantage.Loop.Enter()) call.Cancel();
        if (await vantage.UntilAsync(() => call.Outcome.IsCompleted, CancellationToken.None) is not null && await call.Outcome is { Status: < 300 }) await HangUpAsync(call);
    }

    private async Task<SipMessage?> HangUpAsync(OutgoingCall call)
    {
        Task<SipMessage?> bye = vantage.OnLoop(call.HangUpAsync);
        return await vantage.UntilAsync(() => bye.IsCompleted, CancellationToken.None) is null ? null : await bye;
    }

    private async Task<Check> SendOptionsAsync(Softphone phone, string target, string what)
    {
        Task<SipMessage?> sent = vantage.OnLoop(() => phone.SendAsync("OPTIONS", target));
        long? took = await vantage.UntilAsync(() => sent.IsCompleted, stopping);
        SipMessage? response = took is null ? null : await sent;
        if (response is not { Status: < 300 }) return Check.Failed($"the OPTIONS got {Describe(response)}");

        // The answer may be another phone's, and quicker than our copy of the request.
        return await vantage.UntilAsync(() => _optionsSeen.Contains(response.CallId.AsString()), stopping) is { } more
            ? Check.Passed(what, took + more)
            : Check.Failed("the OPTIONS did not arrive; something else answered");
    }
}
