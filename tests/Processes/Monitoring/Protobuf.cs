using Google.Protobuf;

namespace EdgeTier.Tests.Processes.Monitoring;

/// <summary>A message read by its field numbers, which is all that the tests need of OTLP's schema.</summary>
internal sealed class Protobuf(ByteString bytes)
{
    public string Text => bytes.ToStringUtf8();

    public string Hex => Convert.ToHexStringLower(bytes.Span);

    /// <summary>Every length-delimited value of that field.</summary>
    public List<Protobuf> this[int field]
    {
        get
        {
            List<Protobuf> values = [];
            using CodedInputStream input = bytes.CreateCodedInput();
            for (uint tag; (tag = input.ReadTag()) != 0;)
            {
                if (tag == WireFormat.MakeTag(field, WireFormat.WireType.LengthDelimited)) values.Add(new Protobuf(input.ReadBytes()));
                else input.SkipLastField();
            }

            return values;
        }
    }

    /// <summary>The text value of a key, in a field that repeats OTLP's KeyValue.</summary>
    public string? Attribute(int field, string key) => this[field].Find(pair => pair[1][0].Text == key)?[2][0][1].FirstOrDefault()?.Text;
}
