using System.CommandLine;
using EdgeTier.Link.Keys;

namespace EdgeTier.Cli.Commands;

internal static class KeysCommand
{
    public static Command Create()
    {
        var directory = new Argument<string>("DIR") { Description = "Where to write them. Keys that are already there are never replaced." };
        var init = new Command("init", "Make a key ring and link certificates for a new tier.") { directory };
        init.SetAction(line =>
        {
            KeyFiles.Init(line.GetRequiredValue(directory), DateTimeOffset.UtcNow);
            Console.WriteLine($"Wrote the tier's keys. Give every edge and registrar --keys {line.GetRequiredValue(directory)}");
        });
        return new Command("keys", "Manage the keys that a tier shares.") { init };
    }
}
