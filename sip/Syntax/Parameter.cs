namespace EdgeTier.Sip.Syntax;

public readonly ref struct Parameter
{
    internal Parameter(ReadOnlySpan<byte> whole)
    {
        Whole = whole;
        int equals = whole.IndexOf((byte)'=');
        Name = (equals < 0 ? whole[1..] : whole[1..equals]).TrimBlanks();
        Value = equals < 0 ? default : whole[(equals + 1)..].TrimBlanks();
    }

    /// <summary>The parameter with the separator before it.</summary>
    public ReadOnlySpan<byte> Whole { get; }

    public ReadOnlySpan<byte> Name { get; }

    public ReadOnlySpan<byte> Value { get; }
}
