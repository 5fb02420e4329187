using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Messages;

/// <summary>
/// Makes a changed copy of a message by splicing, so that whatever was not edited passes byte for byte. Edits name
/// places in the original and must not overlap.
/// </summary>
public sealed class MessageEditor : IDisposable
{
    [ThreadStatic]
    private static Stack<MessageEditor>? _idle;

    private readonly List<Splice> _splices = [];
    private SipWriter? _output;
    private int _added;

    private MessageEditor(SipMessage message) => Message = message;

    public SipMessage Message { get; private set; }

    internal SipWriter Additions { get; private set; } = SipWriter.Rent();

    public static MessageEditor Of(SipMessage message)
    {
        if (!(_idle ??= new()).TryPop(out MessageEditor? editor)) return new MessageEditor(message);
        editor.Message = message;
        editor.Additions = SipWriter.Rent();
        return editor;
    }

    /// <summary>Adds a line above all others of its name, those added before included.</summary>
    public void Prepend(HeaderName name, [InterpolatedStringHandlerArgument("")] SipText value) =>
        Add(Message.IndexOf(name) is >= 0 and int first ? Message.Lines[first].Start : Message.HeadersEnd, 0, name, -1 - _splices.Count);

    /// <summary>Adds a line below all others.</summary>
    public void Append(HeaderName name, [InterpolatedStringHandlerArgument("")] SipText value) => Add(Message.HeadersEnd, 0, name, _splices.Count);

    /// <summary>Replaces the value of a header that occurs once, or adds it.</summary>
    public void Set(HeaderName name, [InterpolatedStringHandlerArgument("")] SipText value)
    {
        if (Message.IndexOf(name) is >= 0 and int index) Replace(Message.Lines[index].ValueStart, Message.Lines[index].ValueEnd);
        else Add(Message.HeadersEnd, 0, name, _splices.Count);
    }

    /// <summary>Replaces any slice of the message's own bytes.</summary>
    public void Replace(scoped ReadOnlySpan<byte> part, [InterpolatedStringHandlerArgument("")] SipText text) =>
        Replace(OffsetOf(part), OffsetOf(part) + part.Length);

    public void Remove(HeaderName name)
    {
        if (!Message.Has(name)) return;
        foreach (ref readonly HeaderLine line in Message.Lines)
        {
            if (line.Name == name) Replace(line.Start, line.End);
        }
    }

    /// <summary>Removes the line that holds a slice of the message's own bytes.</summary>
    public void RemoveLineOf(scoped ReadOnlySpan<byte> part)
    {
        int offset = OffsetOf(part);
        foreach (ref readonly HeaderLine line in Message.Lines)
        {
            if (line.Start <= offset && offset < line.End) Replace(line.Start, line.End);
        }
    }

    /// <summary>Removes the first values of a list, whether they share lines or not.</summary>
    public void RemoveFirst(HeaderName name, int count)
    {
        if (count == 0) return;
        ReadOnlySpan<byte> firstKept = Message.Values(name)[count];
        int kept = firstKept.IsEmpty ? int.MaxValue : OffsetOf(firstKept);
        foreach (ref readonly HeaderLine line in Message.Lines)
        {
            if (line.Name != name || line.ValueStart >= kept) continue;
            if (line.End <= kept) Replace(line.Start, line.End);
            else Replace(line.ValueStart, kept);
        }
    }

    /// <summary>The edited message, valid until the editor is disposed.</summary>
    public ReadOnlySpan<byte> Build()
    {
        // RFC 3261 §16.6 step 9: a datagram may leave it out, but the next hop may be a stream.
        if (!Message.Has(HeaderName.ContentLength)) Append(HeaderName.ContentLength, $"{Message.Body.Length}");

        Span<Splice> splices = CollectionsMarshal.AsSpan(_splices);
        splices.Sort();
        SipWriter output = _output = SipWriter.Rent();
        int copied = 0;
        foreach (ref readonly Splice splice in splices)
        {
            output.Write(Message.Bytes[copied..splice.Offset]);
            ReadOnlySpan<byte> text = Additions.Written[splice.Text];
            if (splice.Header == HeaderName.Other) output.Write(text);
            else output.Write(HeaderNames.Prefix(splice.Header)).Write(text).Write("\r\n"u8);
            copied = splice.Offset + splice.Removed;
        }

        return output.Write(Message.Bytes[copied..]).Written;
    }

    /// <summary>The edited message, indexed again.</summary>
    public SipMessage BuildMessage() =>
        SipMessage.Parse(Build()) ?? throw new InvalidOperationException("An edit broke the start line.");

    public void Dispose()
    {
        _splices.Clear();
        _added = 0;
        Additions.Dispose();
        _output?.Dispose();
        _output = null;
        (_idle ??= new()).Push(this);
    }

    /// <summary>Notes in the top Via where the request really came from.</summary>
    internal void StampVia(Transports.Endpoint source)
    {
        ReadOnlySpan<byte> via = Message.Values(HeaderName.Via)[0];
        Additions.WriteStamped(new Via(via), source);
        Replace(OffsetOf(via), OffsetOf(via) + via.Length);
    }

    private int OffsetOf(scoped ReadOnlySpan<byte> part) =>
        Message.Bytes.Overlaps(part, out int offset) ? offset : throw new ArgumentException("Not a part of this message.", nameof(part));

    private void Replace(int start, int end) => Add(start, end - start, HeaderName.Other, int.MaxValue);

    /// <summary>Takes whatever has been written to <see cref="Additions"/> since the last edit as this one's text.</summary>
    private void Add(int offset, int removed, HeaderName header, int rank)
    {
        _splices.Add(new Splice(offset, removed, rank, header, _added..Additions.Length));
        _added = Additions.Length;
    }

    private readonly record struct Splice(int Offset, int Removed, int Rank, HeaderName Header, Range Text) : IComparable<Splice>
    {
        public int CompareTo(Splice other) => Offset != other.Offset ? Offset.CompareTo(other.Offset) : Rank.CompareTo(other.Rank);
    }
}
