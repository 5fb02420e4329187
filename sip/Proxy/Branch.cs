using EdgeTier.Sip.Messages;

namespace EdgeTier.Sip.Proxy;

/// <summary>One target of a fork. It may take several client transactions to get its one final answer.</summary>
public abstract class Branch(ResponseContext context)
{
    /// <summary>The q-value in thousandths. Higher ones are tried first, and equal ones together.</summary>
    public int Priority { get; init; } = 1000;

    /// <summary>Its share of Max-Breadth. 0 until it starts.</summary>
    public int Breadth { get; internal set; }

    /// <summary>Its final status, or 0.</summary>
    public int Status { get; private set; }

    public bool IsDone => Status != 0;

    internal bool WasCancelled { get; set; }

    protected internal abstract void Start();

    /// <summary>The branch must still end, with a response or a failure.</summary>
    protected internal abstract void Cancel(ReadOnlySpan<byte> reason);

    protected void Report(SipMessage response)
    {
        bool first = !IsDone;
        if (first && response.Status >= 200) Status = response.Status;
        if (first || response.Status is >= 200 and < 300) context.OnResponse(this, response);
    }

    /// <summary>Ends the branch as if it had been answered with this status.</summary>
    protected void Fail(int status)
    {
        if (IsDone) return;
        Status = status;
        context.OnEnded(this, status, null);
    }
}
