using System.CommandLine;
using EdgeTier.Cli.Hosting;
using EdgeTier.Cli.Options;
using EdgeTier.Registrar.Stores;
using EdgeTier.Registrar.Users;

namespace EdgeTier.Cli.Commands;

internal static class UsersCommand
{
    private static readonly Setting<string> Store = new("--store", "URL", "The registrars' Redis.", Values.Text);

    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "The users, as CSV." };
        Command import = Setting.CommandWith("import", "Replace the users in Redis with those of a file.", Store);
        import.Arguments.Add(file);
        import.SetAction(async (line, cancellation) =>
        {
            string url = Store.Get(line);
            if (!BindingStores.IsRedis(url)) throw new UsageException("--store: only Redis holds users; give redis://HOST:PORT");
            UserTable users = InputFiles.Users(line.GetRequiredValue(file));
            await RedisUserDirectory.ImportAsync(url, users, cancellation);
            Console.WriteLine($"Imported {users.Count} users. Registrars with --users store now serve them.");
        });
        return new Command("users", "Manage the users that are kept in Redis.") { import };
    }
}
