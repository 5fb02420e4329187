using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Messages;

/// <summary>Lets <c>$"..."</c> mix bytes, strings and numbers, and writes them as UTF-8 with no string in between.</summary>
[InterpolatedStringHandler]
public readonly ref struct SipText
{
    private readonly SipWriter _writer;

    public SipText(int literalLength, int formattedCount, SipWriter writer) => _writer = writer;

    public SipText(int literalLength, int formattedCount, MessageEditor editor) => _writer = editor.Additions;

    /// <summary>Inlined, so that the compiler sees a constant, and encodes it once and for all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendLiteral(string text)
    {
        Encoding.UTF8.TryGetBytes(text, _writer.Reserve(text.Length * 3), out int length);
        _writer.Advance(length);
    }

    public void AppendFormatted(string? text) => _writer.WriteUtf8(text ?? "");

    public void AppendFormatted(scoped ReadOnlySpan<byte> bytes) => _writer.Write(bytes);

    public void AppendFormatted(long number) => AppendNumber(number, default);

    public void AppendFormatted(ulong number, string format) => AppendNumber(number, format);

    /// <summary>The address alone, with no brackets, as <c>received</c> wants it.</summary>
    public void AppendFormatted(Endpoint endpoint) => _writer.Advance(endpoint.FormatAddress(_writer.Reserve(Endpoint.MaxAddressText)));

    private void AppendNumber<T>(T number, ReadOnlySpan<char> format)
        where T : IUtf8SpanFormattable
    {
        number.TryFormat(_writer.Reserve(20), out int length, format, CultureInfo.InvariantCulture);
        _writer.Advance(length);
    }
}
