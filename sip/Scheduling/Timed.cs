namespace EdgeTier.Sip.Scheduling;

/// <summary>
/// Something with one pending deadline. It is its own node in the <see cref="TimerWheel"/>, so setting and
/// clearing the deadline allocates nothing.
/// </summary>
public abstract class Timed
{
    internal Timed? Next { get; set; }

    internal Timed? Previous { get; set; }

    internal long DueTick { get; set; }

    public bool IsScheduled => Previous is not null;

    public void Unschedule()
    {
        if (Previous is null) return;
        Previous.Next = Next;
        Next?.Previous = Previous;
        Next = Previous = null;
    }

    protected internal abstract void OnDue();
}
