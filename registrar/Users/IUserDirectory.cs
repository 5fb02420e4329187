namespace EdgeTier.Registrar.Users;

/// <summary>Who may log in. Safe on any thread, and never blocks the caller.</summary>
public interface IUserDirectory
{
    /// <summary>Null when there is no such user. Fails with <see cref="Bindings.StoreException"/> when it cannot tell.</summary>
    /// <param name="username">Unescaped, and compared exactly.</param>
    /// <param name="domain">One of the registrar's domains, in lower case.</param>
    ValueTask<User?> FindAsync(string username, string domain);
}
