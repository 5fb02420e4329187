namespace EdgeTier.Sip.Messages;

/// <summary>What the parser learns of a message, besides where its headers are.</summary>
internal struct MessageLayout
{
    public Defect Defect;
    public int Status;
    public SipMethod Method;
    public Range MethodText;
    public Range RequestUri;
    public uint CSeq;
    public int HeadersEnd;
    public int BodyStart;
    public int End;

    /// <summary>One <see cref="Bit"/> for each header that the message has.</summary>
    public ulong Present;

    public static ulong Bit(HeaderName name) => 1UL << (int)name;

    /// <summary>The first defect found is the one reported.</summary>
    public void Fail(Defect defect)
    {
        if (Defect == Defect.None) Defect = defect;
    }
}
