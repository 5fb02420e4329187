namespace EdgeTier.Cli.LocalTier;

/// <summary>A step of the demo did not happen.</summary>
internal sealed class DemoException(string message) : Exception(message);
