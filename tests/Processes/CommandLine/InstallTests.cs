namespace EdgeTier.Tests.Processes.CommandLine;

/// <summary>These install what 'make build pack' left in out/.</summary>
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

    [Fact]
    public async Task So_does_the_tool_package()
    {
        await using var tier = new Tier();
        string sources = $"""<configuration><packageSources><clear/><add key="out" value="{Path.Join(Paths.Repository, "out", "package")}"/></packageSources></configuration>""";
        await File.WriteAllTextAsync(tier.PathOf("nuget.config"), sources, TestContext.Current.CancellationToken);

        await tier.Run("dotnet", "tool", "install", "EdgeTier", "--tool-path", tier.PathOf("tools"), "--configfile", tier.PathOf("nuget.config")).SucceedsAsync();

        Assert.EndsWith("No call was lost.", await tier.Run(tier.PathOf("tools/edgetier"), "demo").SucceedsAsync());
    }
}
