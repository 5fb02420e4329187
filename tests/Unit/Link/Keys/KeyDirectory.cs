using EdgeTier.Link.Keys;

namespace EdgeTier.Tests.Unit.Link.Keys;

/// <summary>A temporary directory that changes the way the kubelet changes a mounted Secret.</summary>
internal sealed class KeyDirectory : IDisposable
{
    private string? _current;

    public string Path { get; } = Directory.CreateTempSubdirectory("edgetier-keys-").FullName;

    public static TierKeys Load(KeySet keys, LinkRole role)
    {
        using var directory = new KeyDirectory();
        directory.Mount(keys.Files.Where(file => KeySet.FilesOf(role).Contains(file.Key)).ToDictionary());
        return TierKeys.Load(directory.Path, role);
    }

    public string this[string name] => System.IO.Path.Join(Path, name);

    public void Mount(IReadOnlyDictionary<string, string> files)
    {
        string version = Directory.CreateDirectory(this[$"..{Guid.NewGuid()}"]).FullName;
        foreach ((string name, string text) in files) File.WriteAllText(System.IO.Path.Join(version, name), text);
        Directory.CreateSymbolicLink(this["..next"], version);
        if (Rename(this["..next"], this["..data"]) != 0) throw new IOException("rename failed");
        foreach (string name in files.Keys.Where(name => !File.Exists(this[name]))) File.CreateSymbolicLink(this[name], $"..data/{name}");
        if (_current is not null) Directory.Delete(_current, recursive: true);
        _current = version;
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);

    private static int Rename(string from, string to) =>
        Rename(System.Text.Encoding.UTF8.GetBytes(from + '\0'), System.Text.Encoding.UTF8.GetBytes(to + '\0'));

    // .NET cannot rename one link to a directory over another.
    [System.Runtime.InteropServices.DllImport("libc", EntryPoint = "rename")]
    private static extern int Rename(byte[] from, byte[] to);
}
