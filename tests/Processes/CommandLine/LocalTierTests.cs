using System.Globalization;
using System.Net;
using System.Net.Sockets;
using EdgeTier.Sip.Peers;

namespace EdgeTier.Tests.Processes.CommandLine;

public sealed class LocalTierTests : IAsyncDisposable
{
    private readonly Tier _tier = new();
    private readonly DirectoryInfo _scratch;

    public LocalTierTests() => _scratch = Directory.CreateDirectory(_tier.PathOf("scratch"));

    public ValueTask DisposeAsync() => _tier.DisposeAsync();

    [Fact]
    public async Task The_demo_tells_its_story_and_leaves_nothing_behind()
    {
        string story = await Start("demo").SucceedsAsync();

        Assert.Matches(@"Failover time: \d+ ms", story);
        Assert.EndsWith("No call was lost.", story);
        Assert.Empty(_scratch.GetFileSystemInfos());
    }

    [Theory]
    [InlineData("Ctrl-C")]
    [InlineData("a closed terminal")]
    [InlineData("kill")]
    public async Task Up_prints_settings_that_work_and_leaves_nothing_behind_after(string ending)
    {
        Child up = Start("up", "--port", $"{Ports.Next()}");
        await up.SaysAsync("until Ctrl-C");
        PeerUri[] proxies = [.. Words(up).Where(words => words is ["Outbound", "proxy", ..]).Select(words => PeerUri.Parse(words[2]))];
        int[] children = [.. Words(up).Where(words => words is [_, _, ['h', 't', 't', 'p', ..]]).Select(words => int.Parse(words[1], CultureInfo.InvariantCulture))];
        Assert.Equal((2, 3), (proxies.Length, children.Length));
        Assert.Contains($"alice, {Tier.PasswordOf("alice")}", up.Output);
        await (await (await _tier.PhoneAsync("alice", proxies[0] with { Transport = Transport.Udp })).CallAsync(await _tier.PhoneAsync("bob", proxies))).CallerHangsUpAsync();

        // A terminal signals the whole process group.
        if (ending == "kill") up.Send(Signal.Term);
        else Child.Send(-up.Id, ending == "Ctrl-C" ? Signal.Interrupt : Signal.HangUp);

        await up.SucceedsAsync();
        Assert.DoesNotContain(children, id => Directory.Exists($"/proc/{id}"));
        Assert.Empty(_scratch.GetFileSystemInfos());
    }

    [Fact]
    public async Task Up_on_a_port_that_is_taken_says_which_option_to_change()
    {
        int port = Ports.Next();
        using var squatter = new UdpClient(new IPEndPoint(IPAddress.Loopback, port));

        Child up = Start("up", "--port", $"{port}");

        Assert.Equal(2, await up.ExitCodeAsync());
        Assert.StartsWith($"edgetier: --port {port}: ", Assert.Single(up.Lines));
        Assert.Empty(_scratch.GetFileSystemInfos());
    }

    private static IEnumerable<string[]> Words(Child up) => up.Lines.Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries));

    /// <summary>As a shell starts a foreground job: in a process group of its own, with no signal ignored.</summary>
    private Child Start(params string[] arguments) => _tier.Own(new Child(
        "setsid", ["env", "--default-signal", Paths.EdgeTier, .. arguments], _scratch.FullName, new Dictionary<string, string> { ["TMPDIR"] = _scratch.FullName }));
}
