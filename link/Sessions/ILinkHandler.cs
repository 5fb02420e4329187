using EdgeTier.Link.Contract;

namespace EdgeTier.Link.Sessions;

/// <summary>One end of the tier's links. Called on the loop.</summary>
public interface ILinkHandler
{
    NodeIdentity Self { get; }

    /// <summary>For how many more milliseconds peers should prefer others.</summary>
    uint Settling => 0;

    /// <summary>The peer has said hello.</summary>
    void OnLinked(LinkSession session);

    void OnFrame(LinkSession session, Frame frame);

    /// <summary>Once for each session that was linked.</summary>
    void OnUnlinked(LinkSession session, string why);
}
