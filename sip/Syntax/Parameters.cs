namespace EdgeTier.Sip.Syntax;

/// <summary>A list of <c>name[=value]</c>, each after a separator: <c>;lr;transport=tcp</c>. It is its own enumerator.</summary>
public ref struct Parameters
{
    private readonly char _separator;
    private ReadOnlySpan<byte> _rest;

    /// <param name="text">Empty, or starting with one byte that stands before the first parameter.</param>
    /// <param name="separator">What stands between parameters.</param>
    public Parameters(ReadOnlySpan<byte> text, char separator = ';')
    {
        _rest = text;
        _separator = separator;
    }

    public Parameter Current { get; private set; }

    public readonly ReadOnlySpan<byte> Text => _rest;

    /// <summary>Whether every parameter has a token for a name and no open quote.</summary>
    public readonly bool AreWellFormed
    {
        get
        {
            foreach (Parameter parameter in this)
            {
                if (!parameter.Name.IsToken) return false;
                if (parameter.Value.StartsWith((byte)'"') && parameter.Value.QuotedLength() != parameter.Value.Length) return false;
            }

            return true;
        }
    }

    /// <summary>The value as written, quotes included. Empty when there is none.</summary>
    public readonly ReadOnlySpan<byte> this[ReadOnlySpan<byte> name] => Find(name).Value;

    public readonly bool Has(ReadOnlySpan<byte> name) => !Find(name).Whole.IsEmpty;

    /// <summary>The first of that name, or an empty one.</summary>
    public readonly Parameter Find(ReadOnlySpan<byte> name)
    {
        foreach (Parameter parameter in this)
        {
            if (parameter.Name.Is(name)) return parameter;
        }

        return default;
    }

    public readonly Parameters GetEnumerator() => this;

    public bool MoveNext()
    {
        if (_rest.IsEmpty) return false;
        int length = 1 + _rest[1..].LengthBefore(_separator);
        Current = new Parameter(_rest[..length]);
        _rest = _rest[length..];
        return true;
    }
}
