using EdgeTier.Sip.Stun;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Load.Generation;

/// <summary>One keep-alive and its answer: CRLF on a connection, STUN on UDP.</summary>
internal sealed class Ping(Generator generator, Flow flow) : Job(generator, flow)
{
    /// <summary>With a new connection, this makes the job a test of handshakes.</summary>
    public bool ThenCloses { get; init; }

    public override void End(string? failure = null)
    {
        if (ThenCloses) Flow.Close(CloseReason.Done);
        base.End(failure);
    }

    protected override void Begin()
    {
        Generator.AwaitPong(Flow, this);
        Span<byte> stun = stackalloc byte[StunMessage.MaxAnswerLength];
        Ask(Flow.IsReliable ? "\r\n\r\n"u8 : stun[..StunMessage.WriteBindingRequest(stackalloc byte[12], stun)]);
    }
}
