namespace EdgeTier.Sip.Scheduling;

/// <summary>A hashed timing wheel: constant time to set or clear a deadline. None fires early.</summary>
internal sealed class TimerWheel
{
    public const int TickMilliseconds = 20;

    // One turn takes 82 s, longer than any transaction timer but C. Later deadlines wait out whole turns.
    private const int SlotCount = 4096;

    private readonly Head[] _slots = [.. Enumerable.Range(0, SlotCount).Select(_ => new Head())];
    private readonly Head _due = new();
    private long _tick;

    public void Schedule(Timed timed, long at)
    {
        timed.Unschedule();
        timed.DueTick = Math.Max(_tick + 1, (at + TickMilliseconds - 1) / TickMilliseconds);
        Link(_slots[timed.DueTick % SlotCount], timed);
    }

    /// <summary>Takes one at a time, because firing one may clear or move the others.</summary>
    public Timed? TakeDue(long now)
    {
        while (_due.Next is null && _tick < now / TickMilliseconds)
        {
            _tick++;
            for (Timed? timed = _slots[_tick % SlotCount].Next, next; timed is not null; timed = next)
            {
                next = timed.Next;
                if (timed.DueTick > _tick) continue;
                timed.Unschedule();
                Link(_due, timed);
            }
        }

        Timed? first = _due.Next;
        first?.Unschedule();
        return first;
    }

    private static void Link(Head head, Timed timed)
    {
        timed.Previous = head;
        timed.Next = head.Next;
        head.Next?.Previous = timed;
        head.Next = timed;
    }

    private sealed class Head : Timed
    {
        protected internal override void OnDue() => throw new InvalidOperationException("A slot is never scheduled.");
    }
}
