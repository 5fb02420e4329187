using System.Reflection;

namespace EdgeTier.Tests.Processes.Harness;

internal static class Paths
{
    public static string Repository { get; } =
        typeof(Paths).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(data => data.Key == "Repository").Value!;

    /// <summary>The executable under test: what EDGETIER_TEST_EXE names, or else the build that sits beside these tests.</summary>
    public static string EdgeTier { get; } =
        Environment.GetEnvironmentVariable("EDGETIER_TEST_EXE") is { Length: > 0 } path ? Path.GetFullPath(path) : Path.Join(AppContext.BaseDirectory, "edgetier");
}
