using EdgeTier.Sip.Messages;

namespace EdgeTier.Sip.Client;

/// <summary>A message body and its media type. The default is none.</summary>
public readonly record struct Body(string? Type, ReadOnlyMemory<byte> Bytes)
{
    internal SipWriter Finish(SipWriter message) => (Type is null ? message : message.Write($"Content-Type: {Type}\r\n")).Finish(Bytes.Span);
}
