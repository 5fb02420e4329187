using System.Text;

namespace EdgeTier.Link.Keys;

/// <summary>Makes a key directory.</summary>
public static class KeyFiles
{
    /// <summary>Writes the keys of a new tier. Fails with <see cref="KeysException"/> rather than replace a file.</summary>
    public static void Init(string directory, DateTimeOffset now)
    {
        IReadOnlyDictionary<string, string> files = KeySet.Create(now).Files;
        if (files.Keys.Select(name => Path.Join(directory, name)).FirstOrDefault(Path.Exists) is { } taken)
            throw new KeysException($"{taken} already exists, and new keys would end the tier's calls; name an empty directory");
        try
        {
            Directory.CreateDirectory(directory);

            // The ring goes last, so that a process which is waiting for it finds the rest.
            foreach ((string name, string text) in files.OrderBy(file => file.Key == KeySet.RingFile))
                Write(Path.Join(directory, name), text, secret: !name.EndsWith(".crt", StringComparison.Ordinal));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new KeysException($"'{directory}' cannot be written; name a directory that this user may write to", fault);
        }
    }

    private static void Write(string path, string text, bool secret)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (secret && !OperatingSystem.IsWindows()) options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        using var file = new FileStream(path, options);
        file.Write(Encoding.UTF8.GetBytes(text));
        file.Flush(flushToDisk: true);
    }
}
