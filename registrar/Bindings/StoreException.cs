namespace EdgeTier.Registrar.Bindings;

/// <summary>The store cannot be opened or did not answer. The message is one line, fit to show, with no password in it.</summary>
public sealed class StoreException(string message, Exception? cause = null) : Exception(message, cause);
