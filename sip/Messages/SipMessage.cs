using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Messages;

/// <summary>A message: its bytes as received, and an index of its headers. Values are parsed when asked for. Immutable.</summary>
public sealed class SipMessage
{
    public const int MaxSize = 64 * 1024;

    public const int MaxHeaders = 256;

    private readonly byte[] _bytes;
    private readonly HeaderLine[] _lines;
    private readonly MessageLayout _layout;

    internal SipMessage(byte[] bytes, HeaderLine[] lines, in MessageLayout layout)
    {
        _bytes = bytes;
        _lines = lines;
        _layout = layout;
    }

    /// <summary>What is wrong with its structure. <see cref="RequestSyntax"/> checks the rest.</summary>
    public Defect Defect => _layout.Defect;

    public ReadOnlySpan<byte> Bytes => _bytes.AsSpan(0, _layout.End);

    public ReadOnlySpan<byte> Body => Bytes[_layout.BodyStart..];

    public bool IsRequest => Status == 0;

    public int Status => _layout.Status;

    /// <summary>A request's own method; for a response, the one in its CSeq.</summary>
    public SipMethod Method => _layout.Method;

    public ReadOnlySpan<byte> MethodText => _bytes.AsSpan(_layout.MethodText);

    public SipUri RequestUri => new(RequestUriText);

    public ReadOnlySpan<byte> RequestUriText => _bytes.AsSpan(_layout.RequestUri);

    public uint CSeq => _layout.CSeq;

    public ReadOnlySpan<byte> CallId => this[HeaderName.CallId];

    public NameAddress From => new(this[HeaderName.From]);

    public NameAddress To => new(this[HeaderName.To]);

    public Via TopVia => new(Values(HeaderName.Via)[0]);

    public bool IsInDialog => Method != SipMethod.Register && !To.Tag.IsEmpty;

    /// <summary>Whether it came straight from the device that made it (RFC 5626 §5.1).</summary>
    public bool IsFromFirstHop => Values(HeaderName.Via)[1].IsEmpty;

    /// <summary>Whether proxies record-route it. Any NOTIFY may be the one that makes the dialog (RFC 6665 §4.3).</summary>
    public bool MayCreateDialog => Method == SipMethod.Notify
        || (Method is SipMethod.Invite or SipMethod.Subscribe or SipMethod.Refer or SipMethod.Other && !IsInDialog);

    /// <summary>Such a dialog can be refreshed for ever, and a 481 makes the subscriber start a new one (RFC 6665 §4.1.2.2).</summary>
    public bool IsInSubscription => Method is SipMethod.Subscribe or SipMethod.Notify && IsInDialog;

    /// <summary>Whether it is an OPTIONS for a server, and not for a user.</summary>
    internal bool IsPing => Method == SipMethod.Options && RequestUri is { IsSip: true, User.IsEmpty: true } && !IsInDialog;

    internal ReadOnlySpan<HeaderLine> Lines => _lines;

    internal int HeadersEnd => _layout.HeadersEnd;

    /// <summary>The whole value of the first line of that name, or nothing.</summary>
    public ReadOnlySpan<byte> this[HeaderName name] => IndexOf(name) is >= 0 and int index ? ValueOf(_lines[index]) : default;

    /// <summary>Copies and indexes one message. Null when the input does not even start like one.</summary>
    public static SipMessage? Parse(ReadOnlySpan<byte> input) => MessageParser.Parse(input);

    public bool Has(HeaderName name) => (_layout.Present & MessageLayout.Bit(name)) != 0;

    /// <summary>For a header that is a comma-separated list.</summary>
    public HeaderValues Values(HeaderName name) => new(this, name, splitAtCommas: true);

    /// <summary>For a header whose values hold commas, and so take a line each.</summary>
    public HeaderValues WholeValues(HeaderName name) => new(this, name, splitAtCommas: false);

    public override string ToString() => Bytes.AsString();

    internal int IndexOf(HeaderName name)
    {
        if (!Has(name)) return -1;
        int index = 0;
        while (_lines[index].Name != name) index++;
        return index;
    }

    internal ReadOnlySpan<byte> ValueOf(in HeaderLine line) => _bytes.AsSpan(line.ValueStart, line.ValueEnd - line.ValueStart);
}
