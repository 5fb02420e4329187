namespace EdgeTier.Sip.Messages;

/// <summary>Why input is not a usable message. Junk is routine on a public SIP port, so it is a value, not an exception.</summary>
public enum Defect
{
    None,
    NotSip,
    TooLarge,
    TooManyHeaders,
    RequestLine,
    Version,
    RequestUri,
    HeaderLine,
    ContentLength,
    MissingHeader,
    RepeatedHeader,
    Via,
    From,
    To,
    CallId,
    CSeq,
    MaxForwards,
    Route,
}
