namespace EdgeTier.Tests.Operator.Support;

/// <summary>Committed files that code produces. Run the tests with UPDATE_GOLDEN=1 to rewrite them, and read the diff.</summary>
internal static class Golden
{
    private static readonly string Root = FindRoot(AppContext.BaseDirectory);

    public static string Read(string path) => File.ReadAllText(Path.Join(Root, path));

    public static void Check(string path, string produced)
    {
        if (Environment.GetEnvironmentVariable("UPDATE_GOLDEN") == "1") File.WriteAllText(Path.Join(Root, path), produced);
        Assert.True(Read(path) == produced, $"{path} is not what the code produces. Run these tests with UPDATE_GOLDEN=1, and read the diff.");
    }

    private static string FindRoot(string folder) =>
        File.Exists(Path.Join(folder, "EdgeTier.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}
