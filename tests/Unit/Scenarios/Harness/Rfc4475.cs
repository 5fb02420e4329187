namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>The RFC's own test messages, which are kept beside the repository and not in it.</summary>
internal static class Rfc4475
{
    public static string Folder
    {
        get
        {
            for (DirectoryInfo? above = new(AppContext.BaseDirectory); above is not null; above = above.Parent)
            {
                string folder = Path.Combine(above.FullName, "shared", "rfc4475");
                if (Directory.Exists(folder)) return folder;
            }

            Assert.Skip("The messages of RFC 4475 are not in ../shared/rfc4475.");
            return "";
        }
    }

    public static byte[] Read(string name) => File.ReadAllBytes(Path.Combine(Folder, $"{name}.dat"));
}
