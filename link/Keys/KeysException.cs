namespace EdgeTier.Link.Keys;

/// <summary>The keys cannot be read or written. The message is one line that names the file and the fix.</summary>
public sealed class KeysException(string message, Exception? cause = null) : Exception(message, cause);
