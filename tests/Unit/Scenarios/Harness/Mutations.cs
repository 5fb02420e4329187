using System.Text;
using CsCheck;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>Damage to a message, of the kinds that trip parsers.</summary>
internal static class Mutations
{
    private static readonly string[] Pieces =
    [
        "", " ", "\t", "\r", "\n", "\r\n", "\r\n ", "\r\n\r\n", "\0", "\"", "\\", "<", ">", ",", ";", ":", "=", "@", "?", "%", "%00", "[", "]", "/", "*", ".", "\u00ff",
        "0", "-1", "99999999999999999999", ";lr", ";gr", ";tag=", ";q=1e99", "sips:", "tel:", "d.", "et.", "tgruu.", new string('x', 1500),
        "\r\nRoute:", "\r\nRoute: <sip:a>", "\r\nVia:", "\r\nv: ,", "\r\nContact:", "\r\nPath: ,", "\r\nRecord-Route: ,", "\r\nPrivacy: history", "\r\nMax-Breadth:",
        "\r\nHistory-Info: <", "\r\nReason:", "\r\nRequire:", "\r\nExpires:", "\r\nGUID: \"",
    ];

    public static Gen<(int Place, int Removed, string Piece)[]> Any { get; } =
        Gen.Select(Gen.Int[0, 1 << 20], Gen.OneOf(0, 0, 1, 1, 2, 5, 30), Gen.OneOf(Pieces)).Array[1, 3];

    /// <summary>The same values on every run. CsCheck's own seed fixes only the first.</summary>
    public static IEnumerable<T> Draw<T>(this Gen<T> generator, int count, uint seed = 1)
    {
        var random = new PCG(seed, seed);
        for (int i = 0; i < count; i++) yield return generator.Generate(random, null, out _);
    }

    /// <summary>Every other edit moves on to a delimiter, where it does the most harm.</summary>
    public static byte[] Apply(this (int Place, int Removed, string Piece)[] edits, string message)
    {
        foreach ((int place, int removed, string piece) in edits)
        {
            int at = place / 2 % message.Length;
            if (place % 2 == 0) at = Math.Max(at, message.IndexOfAny(['\r', ';', '<', '>', ':', '@', '='], at));
            message = message[..at] + piece + message[Math.Min(at + removed, message.Length)..];
        }

        return Encoding.Latin1.GetBytes(message);
    }
}
