using EdgeTier.Sip.Scheduling;

namespace EdgeTier.Tests.Load.Chaos;

/// <summary>A signal to one process, and how long that process stays away.</summary>
internal sealed record Fault(Node Victim, Signal Signal, TimeSpan Absence)
{
    public string Kind => $"{Victim.Arguments[0]}, {Signal switch { Signal.Kill => "kill -9", Signal.Stop => "SIGSTOP", _ => "SIGTERM" }}";

    /// <summary>On the crowd's loop: the signal, and when all was whole again.</summary>
    public (long From, long To) Time { get; private set; }

    /// <summary>Each round has every signal for an edge and for a registrar, in random order. The registrars take turns, since one that has just started gets no calls.</summary>
    public static List<Fault> Schedule(Tier tier, Random random, int rounds)
    {
        (List<Node> Nodes, Signal Signal)[] round =
            [.. new[] { tier.Edges, tier.Registrars }.SelectMany(nodes => new[] { Signal.Kill, Signal.Stop, Signal.Term }.Select(signal => (nodes, signal)))];
        List<Fault> faults = [];
        int turn = 0;
        for (int i = 0; i < rounds; i++)
        {
            random.Shuffle(round);
            faults.AddRange(round.Select(kind => new Fault(Pick(kind.Nodes), kind.Signal, TimeSpan.FromMilliseconds(random.Next(3_000, 8_000)))));
        }

        return faults;

        Node Pick(List<Node> nodes) => nodes[nodes == tier.Registrars ? turn++ % nodes.Count : random.Next(nodes.Count)];
    }

    public async Task StrikeAsync(Tier tier, Crowd crowd)
    {
        long from = Now(crowd.Loop);
        Console.WriteLine($"{from / 1000.0,7:N1} s  {Kind}: {Victim.Name} (port {Victim.Port()}), away for {Absence.TotalSeconds:N1} s");
        Victim.Process.Send(Signal);
        if (Signal != Signal.Stop) await Victim.Process.ExitCodeAsync();
        await Task.Delay(Absence);
        if (Signal == Signal.Stop) Victim.Process.Send(Signal.Cont);
        else await Victim.StartAsync();

        // A process that thaws takes a moment to learn that its links are gone.
        await Task.Delay(TimeSpan.FromSeconds(2));
        await tier.LinkedAsync();
        await crowd.RegisteredAsync();
        Time = (from, Now(crowd.Loop));
    }

    private static long Now(SipLoop loop)
    {
        using (loop.Enter()) return loop.Now;
    }
}
