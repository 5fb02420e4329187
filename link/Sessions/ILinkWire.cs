namespace EdgeTier.Link.Sessions;

/// <summary>The stream under a <see cref="LinkSession"/>, cut off so that scenarios can run without gRPC.</summary>
public interface ILinkWire
{
    /// <summary>There is something to take with <see cref="LinkSession.TakeBatch"/>. Called off the loop; must not block.</summary>
    void Wake();

    /// <summary>The session is over. Called on the loop; must not block.</summary>
    void Abort();
}
