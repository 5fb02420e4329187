using System.Text;
using EdgeTier.Sip.Stun;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Framing;

/// <summary>
/// Cuts a byte stream into messages (RFC 3261 §18.3) and keep-alives (RFC 5626 §4.4). How the bytes were split never
/// changes the frames, and no byte is searched twice while it waits. Only an unfinished frame is copied. It is a
/// struct so that a connection holds it for free; never copy one.
/// </summary>
internal struct StreamFramer
{
    /// <summary>How much that is no frame may come between two frames.</summary>
    public const int MaxJunk = 16 * 1024;

    private const int StunPrefixLength = 8;

    private ByteQueue _held;
    private int _searched;
    private int _frameLength;
    private int _junk;
    private int _pongsDue;
    private bool _inHead;
    private bool _halfPing;

    /// <summary>The stream can no longer be cut into messages, and further input is ignored.</summary>
    public bool IsBroken { readonly get; private set; }

    /// <summary>Whether the peer has begun something that it must finish. A stray NUL only might be the start of STUN.</summary>
    public readonly bool IsMidFrame => !_held.IsEmpty && (_held.Span[0] > 1 || _held.Length >= StunPrefixLength);

    /// <summary>We sent a ping. Nothing else tells its pong from the first half of a ping of the peer's own.</summary>
    public void ExpectPong() => _pongsDue++;

    public void Feed(ReadOnlySpan<byte> input, IFrameSink sink)
    {
        while (!_held.IsEmpty && !input.IsEmpty && !IsBroken)
        {
            int taken = Math.Min(input.Length, Frames.MaxLength - _held.Length);
            _held.Append(input[..taken]);
            input = input[taken..];
            _held.Consume(CutAll(_held.Span, sink));
        }

        input = input[CutAll(input, sink)..];
        if (IsBroken) _held.Clear();
        else _held.Append(input);
    }

    /// <summary>Gives back the memory of an unfinished frame, and ignores further input.</summary>
    public void Stop()
    {
        IsBroken = true;
        _held.Clear();
    }

    private static bool MayBeStun(ReadOnlySpan<byte> input) =>
        input[0] <= 1
        && (input.Length < 2 || input[1] is 0x01 or 0x11)
        && (input.Length < 4 || input[3] % 4 == 0)
        && (input.Length < 5 || StunMessage.MagicCookie.StartsWith(input[4..Math.Min(input.Length, StunPrefixLength)]));

    private static bool NamesSip(ReadOnlySpan<byte> line)
    {
        for (int slash; (slash = line.LastIndexOf((byte)'/')) >= 3; line = line[..slash])
        {
            if (Ascii.EqualsIgnoreCase(line[(slash - 3)..slash], "SIP"u8)) return true;
        }

        return false;
    }

    private int CutAll(ReadOnlySpan<byte> input, IFrameSink sink)
    {
        int used = 0;
        while (used < input.Length && !IsBroken)
        {
            int length = CutOne(input.Slice(used, Math.Min(input.Length - used, Frames.MaxLength)), sink);
            if (length == 0) break;
            used += length;
        }

        return used;
    }

    // Each step returns how many bytes it used, or 0 to wait for more.
    private int CutOne(ReadOnlySpan<byte> input, IFrameSink sink)
    {
        if (_frameLength > 0) return Finish(input, sink);
        if (_inHead) return Head(input, sink);
        if (input[0] == '\n') return LineEnd(sink);
        if (MayBeStun(input)) return Stun(input, sink);
        return input[0] is > (byte)' ' and < 0x7F ? StartLine(input, sink) : Skip(1);
    }

    private int LineEnd(IFrameSink sink)
    {
        if (_pongsDue > 0)
        {
            _pongsDue--;
            Emit(FrameKind.Pong, Frames.Pong, sink);
        }
        else if (_halfPing)
        {
            Emit(FrameKind.Ping, Frames.Ping, sink);
        }
        else
        {
            _halfPing = true;
        }

        return 1;
    }

    private int Stun(ReadOnlySpan<byte> input, IFrameSink sink)
    {
        if (input.Length < StunPrefixLength) return 0;
        _frameLength = StunMessage.LengthOf(input);
        IsBroken = _frameLength > Frames.MaxLength;
        return Finish(input, sink);
    }

    // Phones send keep-alives of their own invention, and bodies longer than they declared.
    private int StartLine(ReadOnlySpan<byte> input, IFrameSink sink)
    {
        int found = input[_searched..].IndexOfAny((byte)'\n', (byte)0);
        if (found < 0)
        {
            _searched = input.Length;
            IsBroken = input.Length == Frames.MaxLength;
            return 0;
        }

        int end = _searched + found;
        _halfPing = false;
        if (input[end] == 0) return Skip(end);
        if (!NamesSip(input[..end])) return Skip(end + 1);

        _inHead = true;
        _searched = end;
        return Head(input, sink);
    }

    private int Head(ReadOnlySpan<byte> input, IFrameSink sink)
    {
        int length = FindEmptyLine(input);
        if (length == 0) return input.Length == Frames.MaxLength ? Break(FrameKind.TooLarge, input, sink) : 0;
        if (ContentLength.Read(input[..length]) is not { } body) return Break(FrameKind.BadLength, input[..length], sink);
        if (body > Frames.MaxLength - length) return Break(FrameKind.TooLarge, input[..length], sink);

        _frameLength = length + body;
        return Finish(input, sink);
    }

    private int FindEmptyLine(ReadOnlySpan<byte> input)
    {
        for (int found; (found = input[_searched..].IndexOf((byte)'\n')) >= 0;)
        {
            _searched += found + 1;
            ReadOnlySpan<byte> lines = input[.._searched];
            if (lines.EndsWith("\n\r\n"u8) || lines.EndsWith("\n\n"u8)) return _searched;
        }

        _searched = input.Length;
        return 0;
    }

    private int Finish(ReadOnlySpan<byte> input, IFrameSink sink)
    {
        int length = _frameLength;
        if (input.Length < length) return 0;
        Emit(_inHead ? FrameKind.Message : FrameKind.Stun, input[..length], sink);
        return length;
    }

    private int Skip(int length)
    {
        _searched = 0;
        _junk += length;
        IsBroken = _junk > MaxJunk;
        return length;
    }

    private int Break(FrameKind kind, ReadOnlySpan<byte> head, IFrameSink sink)
    {
        IsBroken = true;
        Emit(kind, head, sink);
        return 0;
    }

    private void Emit(FrameKind kind, ReadOnlySpan<byte> bytes, IFrameSink sink)
    {
        _searched = _frameLength = _junk = 0;
        _inHead = _halfPing = false;
        sink.OnFrame(kind, bytes);
    }
}
