using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores.Redis;
using EdgeTier.Registrar.Stores.Sqlite;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Registrar.Stores;

/// <summary>Opens the store that a <c>--store</c> URL names.</summary>
public static class BindingStores
{
    private const string Sqlite = "sqlite:";

    /// <summary>Whether the URL names a store that replicas can share, and that can hold users.</summary>
    public static bool IsRedis(string url) => RedisUrl.HasScheme(url);

    /// <summary>Reads a Redis URL, and opens nothing.</summary>
    /// <exception cref="StoreException">It is not usable.</exception>
    public static void CheckRedis(string url) => RedisUrl.Parse(url);

    /// <summary>A Redis that is down gives a store that is unavailable until Redis is up.</summary>
    /// <exception cref="StoreException">The URL or the file is not usable, or Redis refuses the login.</exception>
    public static async Task<IBindingStore> OpenAsync(string url, TimeProvider time, ILogger log)
    {
        url = url.Trim();
        if (url.Equals("memory", StringComparison.OrdinalIgnoreCase))
            return new MemoryStore(time);
        if (url.StartsWith(Sqlite, StringComparison.OrdinalIgnoreCase))
            return await Task.Run(() => SqliteStore.Open(FilePath(url[Sqlite.Length..]), time, log)).ConfigureAwait(false);
        if (IsRedis(url))
            return new RedisStore(await RedisConnection.OpenAsync(RedisUrl.Parse(url), log).ConfigureAwait(false), time);

        // The URL is not repeated, since it may hold a password.
        throw new StoreException("The store URL is of no known kind. Use memory, sqlite:PATH or redis://HOST:PORT.");
    }

    private static string FilePath(string path)
    {
        // sqlite://data/x.db means a relative path to some tools and a host to others.
        bool ambiguous = path.StartsWith("//", StringComparison.Ordinal) && !path.StartsWith("///", StringComparison.Ordinal);
        return path is "" or ":memory:" || ambiguous || path.Any(char.IsControl) || Path.EndsInDirectorySeparator(path)
            ? throw new StoreException("The store URL names no file. Write it as sqlite:bindings.db or sqlite:/data/bindings.db.")
            : Path.GetFullPath(path);
    }
}
