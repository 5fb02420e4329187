using System.Runtime.CompilerServices;
using System.Text;

namespace EdgeTier.Sip.Messages;

/// <summary>A reused buffer that messages are composed in. What it holds is gone once it is disposed.</summary>
public sealed class SipWriter : IDisposable
{
    [ThreadStatic]
    private static Stack<SipWriter>? _idle;

    private byte[] _buffer = new byte[2048];

    private SipWriter()
    {
    }

    public int Length { get; private set; }

    public ReadOnlySpan<byte> Written => _buffer.AsSpan(0, Length);

    public static SipWriter Rent() => (_idle ??= new()).TryPop(out SipWriter? writer) ? writer : new SipWriter();

    /// <summary>The text formats itself straight into the buffer.</summary>
    public SipWriter Write([InterpolatedStringHandlerArgument("")] SipText text) => this;

    public SipWriter Write(scoped ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(Reserve(bytes.Length));
        Length += bytes.Length;
        return this;
    }

    /// <summary>Ends the headers with Content-Length, and adds the body.</summary>
    public SipWriter Finish(scoped ReadOnlySpan<byte> body = default) => Write($"Content-Length: {body.Length}\r\n\r\n{body}");

    /// <summary>Copies every line of one header, byte for byte.</summary>
    public SipWriter Copy(SipMessage message, HeaderName name)
    {
        if (!message.Has(name)) return this;
        foreach (ref readonly HeaderLine line in message.Lines)
        {
            if (line.Name == name) Write(message.Bytes[line.Start..line.End]);
        }

        return this;
    }

    public void Dispose()
    {
        Length = 0;
        (_idle ??= new()).Push(this);
    }

    internal void WriteUtf8(string text) => Advance(Encoding.UTF8.GetBytes(text, Reserve(text.Length * 3)));

    internal Span<byte> Reserve(int size)
    {
        if (_buffer.Length - Length < size) Array.Resize(ref _buffer, Math.Max(_buffer.Length * 2, Length + size));
        return _buffer.AsSpan(Length);
    }

    internal void Advance(int size) => Length += size;
}
