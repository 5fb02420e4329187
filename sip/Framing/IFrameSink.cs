using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Framing;

/// <summary>Takes the frames that a <see cref="StreamFramer"/> cuts.</summary>
internal interface IFrameSink
{
    /// <summary>The bytes are valid only during the call.</summary>
    void OnFrame(FrameKind kind, ReadOnlySpan<byte> bytes);
}
