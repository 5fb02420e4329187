namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>Not a record, which would print the password.</summary>
internal sealed class RedisLogin(string? user, string? password)
{
    public string? User => user;

    public string? Password => password;
}
