namespace EdgeTier.Sip.Scheduling;

/// <summary>Output that gathers during a turn of the <see cref="SipLoop"/> and leaves in one batch after it.</summary>
public interface IFlushable
{
    /// <summary>Runs off the loop, perhaps on two threads at once, and must not block.</summary>
    void Flush();
}
