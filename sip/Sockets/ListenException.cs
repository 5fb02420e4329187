namespace EdgeTier.Sip.Sockets;

/// <summary>A listener could not be bound. The message is one line, which names it and the fix.</summary>
public sealed class ListenException(string message, Exception cause) : Exception(message, cause);
