using System.Net;
using System.Net.Sockets;
using EdgeTier.Cli.Options;
using EdgeTier.Link.Keys;

namespace EdgeTier.Cli.LocalTier;

/// <summary>Two edges and a registrar as child processes on loopback, with throwaway keys and users.</summary>
internal sealed class Tier(params int[] sipPorts) : IAsyncDisposable
{
    public const string Domain = "example.com";

    public static readonly string[] Users = ["alice", "bob", "carol"];

    private static readonly HashSet<int> HandedOut = [];

    private readonly List<TierProcess> _processes = [];

    public string Directory { get; } = System.IO.Directory.CreateTempSubdirectory("edgetier-").FullName;

    public string Keys => Path.Join(Directory, "keys");

    public int LinkPort { get; } = FreePort();

    public IReadOnlyList<TierProcess> Processes => _processes;

    public IReadOnlyList<TierProcess> Edges => _processes[1..];

    public static string PasswordOf(string user) => $"secret-{user}";

    /// <summary>Free for TCP and UDP, and below the ports that systems give to outgoing connections, which could take it meanwhile.</summary>
    public static int FreePort()
    {
        for (int tries = 0; tries < 100; tries++)
        {
            int port = Random.Shared.Next(10_000, 20_000);
            if (IsFree(port) && HandedOut.Add(port)) return port;
        }

        throw new UsageException("no port on 127.0.0.1 can be opened; check that the loopback interface is up");
    }

    public static bool IsFree(int port)
    {
        try
        {
            var address = new IPEndPoint(IPAddress.Loopback, port);
            using var tcp = new TcpListener(address);
            tcp.Start();
            using var udp = new UdpClient(address);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    /// <summary>Returns once a call would work, or false if it was stopped first.</summary>
    public async Task<bool> StartAsync(CancellationToken stopping)
    {
        (string keys, string users, int link) = (Keys, Path.Join(Directory, "users.csv"), LinkPort);
        KeyFiles.Init(keys, DateTimeOffset.UtcNow);
        await File.WriteAllLinesAsync(users, ["username,password", .. Users.Select(user => $"{user},{PasswordOf(user)}")], CancellationToken.None);

        _processes.Add(new TierProcess(
            "registrar", 0, ["registrar", "--keys", keys, "--domain", Domain, "--users", users, "--link", $"127.0.0.1:{link}", "--store", $"sqlite:{Path.Join(Directory, "bindings.db")}"]));
        foreach ((int index, int port) in sipPorts.Index())
        {
            _processes.Add(new TierProcess(
                $"edge-{index}", port, ["edge", "--keys", keys, "--registrar", $"grpc://127.0.0.1:{link}", "--listen", $"udp://127.0.0.1:{port}", "--listen", $"tcp://127.0.0.1:{port}"]));
        }

        foreach (TierProcess process in _processes) await process.ReadyAsync(stopping);
        return !stopping.IsCancellationRequested;
    }

    /// <summary>Prints what the processes have logged, and all that they log from now on.</summary>
    public void ShowLogs() => _processes.ForEach(process => process.ShowLog());

    public async ValueTask DisposeAsync()
    {
        foreach (TierProcess process in _processes) await process.DisposeAsync();
        System.IO.Directory.Delete(Directory, recursive: true);
    }
}
