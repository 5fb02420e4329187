namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>One direction of a connection: what goes in comes out in order, or, across a cut, never.</summary>
internal sealed class Pipe(Host from, Host to)
{
    private long _lastArrival;

    public void Send(Action arrive)
    {
        World world = from.World;
        _lastArrival = Math.Max(_lastArrival, world.Now + world.Latency);
        world.After(_lastArrival - world.Now, () =>
        {
            if (from.Reaches(to)) to.Run(arrive);
        });
    }
}
