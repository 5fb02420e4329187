namespace EdgeTier.Sip.Syntax;

public readonly ref struct Parameter
{
    internal Parameter(ReadOnlySpan<byte> whole)
    {
        Whole = whole;
        ReadOnlySpan<byte> text = whole[1..];
        int equals = text.IndexOf((byte)'=');
        Name = (equals < 0 ? text : text[..equals]).TrimBlanks();
        Value = equals < 0 ? default : text[(equals + 1)..].TrimBlanks();
    }

    /// <summary>The parameter with the separator before it.</summary>
    public ReadOnlySpan<byte> Whole { get; }

    public ReadOnlySpan<byte> Name { get; }

    public ReadOnlySpan<byte> Value { get; }
}
