using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Tests.Load.Generation;

/// <summary>INVITE, 407, ACK, INVITE, 180, 200, ACK, BYE, 200.</summary>
internal sealed class Caller(Generator generator, int user, int callee) : Job(generator, generator.FlowOf(user))
{
    private int _cseq;
    private long _branch;

    /// <summary>How many milliseconds the call lasts.</summary>
    public int Length { get; init; }

    public override void OnResponse(SipMessage response)
    {
        if (response.CSeq != _cseq || response.Status < 200) return;
        if (response is { Method: SipMethod.Invite, Status: 200 })
        {
            OnAnswered(response);
            return;
        }

        if (response.Method == SipMethod.Invite)
        {
            using SipWriter ack = SipWriter.Rent().Write($"ACK sip:u{callee}@example.com SIP/2.0\r\n").Via(Flow, _branch);
            Flow.Send(Identify(ack, response).Write($"CSeq: {_cseq} ACK\r\n").Finish().Written);
        }

        if (response.Status == 407 && _cseq == 1) Invite(response);
        else End(response.Status == 200 ? null : $"{response.Status} to {response.MethodText.AsString()}");
    }

    protected override void Begin() => Invite(null);

    private static SipWriter Identify(SipWriter request, SipMessage response) =>
        request.Copy(response, HeaderName.From).Copy(response, HeaderName.To).Copy(response, HeaderName.CallId);

    private void Invite(SipMessage? challenge)
    {
        using SipWriter uri = SipWriter.Rent().Write($"sip:u{callee}@example.com");
        using SipWriter request = SipWriter.Rent()
            .Write($"INVITE {uri.Written} SIP/2.0\r\n").Via(Flow, _branch = Generator.NextSerial())
            .Write($"From: <sip:u{user}@example.com>;tag={Id}\r\nTo: <{uri.Written}>\r\nCall-ID: call-{Id}-of-u{user}\r\nCSeq: {++_cseq} INVITE\r\n")
            .Contact(Flow, user).Write("\r\nSupported: path, outbound\r\n"u8);
        if (challenge is not null) request.Credentials(challenge, user, uri.Written);
        Ask(request.FinishWithSdp().Written);
    }

    private void OnAnswered(SipMessage answer)
    {
        using (SipWriter ack = InDialog("ACK"u8, answer, _cseq++)) Flow.Send(ack.Written);
        Unschedule();
        if (Length == 0) HangUp();
        else Generator.Loop.Schedule(new Alarm(HangUp), Length);

        void HangUp()
        {
            using SipWriter bye = InDialog("BYE"u8, answer, _cseq);
            Ask(bye.Written);
        }
    }

    private SipWriter InDialog(ReadOnlySpan<byte> method, SipMessage answer, int cseq)
    {
        SipWriter request = SipWriter.Rent().Write($"{method} {new NameAddress(answer[HeaderName.Contact]).Uri.Text} SIP/2.0\r\n").Via(Flow, Generator.NextSerial());
        HeaderValues routes = answer.Values(HeaderName.RecordRoute);
        for (int i = routes.Count - 1; i >= 0; i--) request.Write($"Route: {routes[i]}\r\n");
        return Identify(request, answer).Write($"CSeq: {cseq} {method}\r\n").Finish();
    }
}
