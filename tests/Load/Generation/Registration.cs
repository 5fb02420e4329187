using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Stun;

namespace EdgeTier.Tests.Load.Generation;

/// <summary>REGISTER, 401, REGISTER, 200.</summary>
internal sealed class Registration(Generator generator, int user) : Job(generator, generator.FlowOf(user))
{
    private long _cseq;
    private bool _challenged;

    public int Expires { get; init; } = 3600;

    /// <summary>Whether to send one STUN keep-alive afterwards, so that the edge leaves keeping the NAT open to the phone.</summary>
    public bool SendsKeepAlive { get; init; }

    public override void OnResponse(SipMessage response)
    {
        if (response.CSeq != _cseq || response.Status < 200) return;
        if (response.Status == 401 && !_challenged)
        {
            Register(response);
            return;
        }

        Span<byte> stun = stackalloc byte[StunMessage.MaxAnswerLength];
        if (SendsKeepAlive) Flow.Send(stun[..StunMessage.WriteBindingRequest(stackalloc byte[12], stun)]);
        End(response.Status == 200 ? null : $"{response.Status}");
    }

    protected override void Begin() => Register(null);

    private void Register(SipMessage? challenge)
    {
        _cseq = Generator.NextSerial();
        using SipWriter request = SipWriter.Rent()
            .Write("REGISTER sip:example.com SIP/2.0\r\n"u8).Via(Flow, _cseq)
            .Write($"From: <sip:u{user}@example.com>;tag={Id}\r\nTo: <sip:u{user}@example.com>\r\nCall-ID: registration-of-u{user}\r\nCSeq: {_cseq} REGISTER\r\n")
            .Contact(Flow, user)
            .Write($";reg-id=1;+sip.instance=\"<urn:uuid:00000000-0000-4000-8000-{(ulong)user:x12}>\"\r\nSupported: path, outbound\r\nExpires: {Expires}\r\n");
        _challenged = challenge is not null;
        if (challenge is not null) request.Credentials(challenge, user, "sip:example.com"u8);
        Ask(request.Finish().Written);
    }
}
