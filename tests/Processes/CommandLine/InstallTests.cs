namespace EdgeTier.Tests.Processes.CommandLine;

/// <summary>This installs what 'make build' left in out/.</summary>
public sealed class InstallTests
{
    [Fact]
    public async Task Make_install_gives_an_edgetier_that_runs_the_demo_outside_the_checkout()
    {
        await using var tier = new Tier();

        await tier.Run("make", "--directory", Paths.Repository, "--old-file", "build", "install", $"PREFIX={tier.PathOf("my prefix")}").SucceedsAsync();

        string installed = tier.PathOf("my prefix/bin/edgetier");
        Assert.StartsWith(tier.Folder, File.ResolveLinkTarget(installed, returnFinalTarget: true)?.FullName);
        Assert.EndsWith("No call was lost.", await tier.Run(installed, "demo").SucceedsAsync());
    }
}
