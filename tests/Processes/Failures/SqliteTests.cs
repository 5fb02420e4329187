using System.Collections.Concurrent;

namespace EdgeTier.Tests.Processes.Failures;

public sealed class SqliteTests
{
    private const int Users = 300;

    [Fact]
    public async Task A_first_start_that_runs_out_of_room_leaves_a_file_that_the_next_can_use()
    {
        await using var tier = new Tier();
        Node registrar = tier.AddRegistrar("--store", "sqlite:bindings.db");

        // There is room for one page, and not for two. The runtime's own double mapping of code would count as a file.
        Child first = tier.Run("env", ["DOTNET_EnableWriteXorExecute=0", "prlimit", "--fsize=8192", Paths.EdgeTier, .. registrar.Arguments]);
        Assert.NotEqual(0, await first.ExitCodeAsync());
        Assert.True(File.Exists(tier.PathOf("bindings.db")), first.Output);

        await registrar.StartAsync();
    }

    [Fact]
    public async Task Every_acknowledged_binding_outlives_a_kill_under_load_and_its_phone_is_reachable_without_registering_again()
    {
        await using var tier = new Tier();
        string[] users = [.. Enumerable.Range(0, Users).Select(index => $"user{index}")];
        tier.WriteUsers(["alice", .. users]);
        await tier.StartAsync(edges: 1, "--store", $"sqlite:{tier.PathOf("bindings.db")}");
        Phone alice = await tier.PhoneAsync("alice");
        Call call = await alice.CallAsync(await tier.PhoneAsync(users[0], Transport.Udp));
        ConcurrentQueue<RawPhone> waiting = new(await Task.WhenAll(users[1..].Select(user => tier.RawPhoneAsync(user, tier.Edges[0].Uri(Transport.Tcp)))));
        ConcurrentBag<RawPhone> acknowledged = [];
        int count = 0;

        Task load = Task.WhenAll(Enumerable.Range(0, 32).Select(_ => RegisterUntilTheKillAsync()));
        await tier.Registrar.Process.ExitCodeAsync();
        await tier.Registrar.StartAsync();
        await load;
        await tier.LinkedAsync();

        Assert.InRange(acknowledged.Count, Users / 2, Users);
        foreach (RawPhone phone in acknowledged) await phone.GetsMessageFromAsync(alice);
        await call.CallerHangsUpAsync();

        async Task RegisterUntilTheKillAsync()
        {
            while (Volatile.Read(ref count) < Users / 2 && waiting.TryDequeue(out RawPhone? phone))
            {
                if ((await phone.TryRegisterAsync()).Status != 200) continue;
                acknowledged.Add(phone);
                if (Interlocked.Increment(ref count) == Users / 2) tier.Registrar.Process.Send(Signal.Kill);
            }
        }
    }
}
