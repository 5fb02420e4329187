namespace EdgeTier.Sip.Flows;

public enum KeepAliveKind
{
    Crlf,
    Stun,
    Options,

    /// <summary>An OPTIONS from us, to a phone that has been quiet.</summary>
    Probe,
}
