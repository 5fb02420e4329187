namespace EdgeTier.Sip.Transports;

/// <summary>Lets flows be dictionary keys, although many objects may stand for one.</summary>
public sealed class FlowComparer : IEqualityComparer<Flow>
{
    public static readonly FlowComparer Instance = new();

    public bool Equals(Flow? x, Flow? y) => x is not null && y is not null && x.Is(y);

    public int GetHashCode(Flow obj) =>
        obj.IsReliable ? obj.ConnectionId.GetHashCode() : HashCode.Combine(obj.Remote.High, obj.Remote.Low >> 32, (uint)obj.Remote.Low, obj.Remote.Port);
}
