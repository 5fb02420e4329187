using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Messages;

/// <summary>The values of one header, in order, across all its lines (RFC 3261 §7.3.1). It is its own enumerator.</summary>
public ref struct HeaderValues
{
    private readonly SipMessage _message;
    private readonly HeaderName _name;
    private readonly bool _splitAtCommas;
    private ReadOnlySpan<byte> _rest;
    private int _line;

    internal HeaderValues(SipMessage message, HeaderName name, bool splitAtCommas)
    {
        _message = message;
        _name = name;
        _splitAtCommas = splitAtCommas;
        _line = message.Has(name) ? -1 : message.Lines.Length;
    }

    public ReadOnlySpan<byte> Current { get; private set; }

    public readonly int Count
    {
        get
        {
            int count = 0;
            foreach (ReadOnlySpan<byte> _ in this) count++;
            return count;
        }
    }

    /// <summary>Empty when there are not that many.</summary>
    public readonly ReadOnlySpan<byte> this[int index]
    {
        get
        {
            foreach (ReadOnlySpan<byte> value in this)
            {
                if (index-- == 0) return value;
            }

            return default;
        }
    }

    /// <summary>Looks for a token, such as an option tag.</summary>
    public readonly bool Contains(ReadOnlySpan<byte> token)
    {
        foreach (ReadOnlySpan<byte> value in this)
        {
            if (value.Is(token)) return true;
        }

        return false;
    }

    public readonly HeaderValues GetEnumerator() => this;

    public bool MoveNext()
    {
        do
        {
            while (_rest.IsEmpty)
            {
                if (++_line >= _message.Lines.Length) return false;
                if (_message.Lines[_line].Name == _name) _rest = _message.ValueOf(_message.Lines[_line]);
            }

            int length = _splitAtCommas && _rest.Contains((byte)',') ? _rest.LengthBefore(',') : _rest.Length;
            Current = _rest[..length].TrimBlanks();
            _rest = _rest[Math.Min(length + 1, _rest.Length)..];
        }
        while (Current.IsEmpty);
        return true;
    }
}
