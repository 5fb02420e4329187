using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace EdgeTier.Tests.Processes.NatLab;

/// <summary>
/// A network namespace. It has no name, and lives only as long as the processes in it; the one that holds it open
/// ends with its input. So nothing is left to remove, however the test ends.
/// </summary>
internal sealed class LabHost
{
    private const int NewNetwork = 0x4000_0000;

    /// <summary>Checked for duplicates, a link-local address would appear a second or two late, and Chromium would take that for a change of network.</summary>
    private const string Holding = "echo 0 >/proc/sys/net/ipv6/conf/default/accept_dad; ip link set lo up; echo ready; exec cat";

    private readonly Tier _tier;
    private readonly Child _holder;

    private LabHost(Tier tier) => (_tier, _holder) = (tier, tier.Run("unshare", "--net", "sh", "-ec", Holding));

    private string Namespace => $"/proc/{_holder.Id}/ns/net";

    public static async Task<LabHost> CreateAsync(Tier tier)
    {
        var host = new LabHost(tier);
        await host._holder.SaysAsync("ready");
        return host;
    }

    public Child Run(string program, params IEnumerable<string> arguments) => _tier.Run("nsenter", [$"--net={Namespace}", program, .. arguments]);

    public Task<string> ShellAsync(string script) => Run("sh", "-ec", script).SucceedsAsync();

    /// <summary>Cables an interface of this host to a new port of the bridge <c>lan</c> on another.</summary>
    public async Task PlugAsync(string card, LabHost hub, params string[] addresses)
    {
        string port = $"port{_holder.Id}";
        await ShellAsync($"""
            ip link add {card} type veth peer name {port} netns {hub._holder.Id}
            {string.Join('\n', addresses.Select(address => $"ip address add {address} dev {card} {(address.Contains(':') ? "nodad" : "")}"))}
            ip link set {card} up
            """);
        await hub.ShellAsync($"ip link set {port} master lan up");
    }

    /// <summary>
    /// A socket stays in the namespace that it was made in, so a passing thread enters and makes it. That thread completes
    /// no task: a pool thread that it started would be in the namespace too.
    /// </summary>
    public Socket UdpSocket()
    {
        using SafeFileHandle target = File.OpenHandle(Namespace);
        Socket? made = null;
        var visitor = new Thread(() => made = SetNamespace(target, NewNetwork) == 0 ? new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp) : null);
        visitor.Start();
        visitor.Join();
        return made ?? throw new IOException($"Cannot enter {Namespace}");
    }

    [DllImport("libc", EntryPoint = "setns")]
    private static extern int SetNamespace(SafeFileHandle target, int kind);
}
