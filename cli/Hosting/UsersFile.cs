using EdgeTier.Registrar.Users;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Cli.Hosting;

/// <summary>The users of the latest good version of a file.</summary>
internal sealed class UsersFile(string path, ILogger log) : IUserDirectory, IAsyncDisposable
{
    private readonly Watched<UserTable> _table = new([path], () => InputFiles.Users(path), log);

    public ValueTask<User?> FindAsync(string username, string domain) => _table.Value.FindAsync(username, domain);

    public ValueTask DisposeAsync()
    {
        _table.Dispose();
        return ValueTask.CompletedTask;
    }
}
