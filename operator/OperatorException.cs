namespace EdgeTier.Operator;

/// <summary>The operator cannot start. The message is one line that names the cause and the fix.</summary>
public sealed class OperatorException(string message, Exception? cause = null) : Exception(message, cause);
