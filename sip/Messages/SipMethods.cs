using System.Text;

namespace EdgeTier.Sip.Messages;

public static class SipMethods
{
    private static readonly string[] Names = [.. Enum.GetNames<SipMethod>().Select(name => name.ToUpperInvariant())];
    private static readonly byte[][] Spellings = [.. Names.Select(Encoding.ASCII.GetBytes)];

    extension(SipMethod method)
    {
        public string Name => Names[(int)method];
    }

    /// <summary>Methods are case-sensitive (RFC 3261 §7.1).</summary>
    internal static SipMethod Parse(ReadOnlySpan<byte> text)
    {
        for (int i = 1; i < Spellings.Length; i++)
        {
            if (text.Length == Spellings[i].Length && text.SequenceEqual(Spellings[i])) return (SipMethod)i;
        }

        return SipMethod.Other;
    }
}
