using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Turn;

/// <summary>
/// Short-lived logins for TURN servers that share a secret with us (coturn's <c>use-auth-secret</c>). Neither side
/// stores them: the username says when they expire, and the password is its HMAC.
/// </summary>
/// <param name="uris">The servers, as RFC 7065 spells them.</param>
/// <param name="secret">Asked each time, since it may be replaced.</param>
/// <param name="lifetime">How long a login lasts.</param>
public sealed class TurnCredentials(IReadOnlyList<string> uris, Func<string> secret, TimeSpan lifetime)
{
    /// <summary>What a REGISTER lists in Supported to get a login.</summary>
    public const string OptionTag = "edgetier.turn";

    /// <summary>The header of its 200. The value is WebRTC's <c>RTCIceServer</c> in JSON, so a browser needs no parser.</summary>
    public const string Header = "TURN-Server";

    /// <summary>The name only labels the relay's logs and quotas, and RFC 8489 §14.3 bounds the whole.</summary>
    private const int MaxNameLength = 256;

    private static readonly byte[] Tag = Encoding.ASCII.GetBytes(OptionTag);

    /// <summary>The default would spell the plus signs of base64 as escapes, for the sake of HTML.</summary>
    private static readonly JsonWriterOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    [SuppressMessage("Security", "CA5350", Justification = "TURN servers know no other hash for this scheme, and HMAC does not rely on SHA-1 resisting collisions.")]
    internal void WriteIfAsked(SipWriter response, SipMessage register, string aor, long unixMilliseconds)
    {
        if (!register.Values(HeaderName.Supported).Contains(Tag)) return;

        // Escaped to ASCII, which every phone and relay will hash alike.
        string name = AddressOfRecord.ToUri(aor)["sip:".Length..];
        string username = $"{(unixMilliseconds / 1000) + (long)lifetime.TotalSeconds}:{name[..Math.Min(name.Length, MaxNameLength)]}";

        var value = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(value, Plain))
        {
            json.WriteStartObject();
            json.WriteStartArray("urls");
            foreach (string uri in uris) json.WriteStringValue(uri);
            json.WriteEndArray();
            json.WriteString("username", username);
            json.WriteBase64String("credential", HMACSHA1.HashData(Encoding.UTF8.GetBytes(secret()), Encoding.UTF8.GetBytes(username)));
            json.WriteEndObject();
        }

        response.Write($"{Header}: {value.WrittenSpan}\r\n");
    }
}
