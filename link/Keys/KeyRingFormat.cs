using System.Text.Json;

namespace EdgeTier.Link.Keys;

/// <summary>The text of <c>keyring.json</c>.</summary>
internal static class KeyRingFormat
{
    private const int Version = 1;

    public static string Write(KeyRing ring)
    {
        using var text = new MemoryStream();
        using (var json = new Utf8JsonWriter(text, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
        {
            json.WriteStartObject();
            json.WriteNumber("version", Version);
            json.WriteNumber("generation", ring.Generation);
            json.WriteNumber("active", ring.Active.Id);
            json.WriteStartArray("keys");
            foreach (TierKey key in ring.Keys)
            {
                json.WriteStartObject();
                json.WriteNumber("id", key.Id);
                json.WriteBase64String("secret", key.Secret);
                json.WriteString("created", key.Created);
                json.WriteEndObject();
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        return System.Text.Encoding.UTF8.GetString(text.ToArray()) + "\n";
    }

    public static KeyRing Read(string text)
    {
        try
        {
            using var document = JsonDocument.Parse(text);
            JsonElement root = document.RootElement;
            int version = root.GetProperty("version").GetInt32();
            if (version > Version)
                throw new KeysException($"{KeySet.RingFile} has format {version}, and this EdgeTier reads up to {Version}; upgrade EdgeTier");
            TierKey[] keys = [.. root.GetProperty("keys").EnumerateArray().Select(ReadKey)];
            return new KeyRing(root.GetProperty("generation").GetInt64(), root.GetProperty("active").GetByte(), keys);
        }
        catch (ArgumentException fault)
        {
            throw KeySet.Damaged(KeySet.RingFile, $"is wrong: {fault.Message}");
        }
        catch (Exception fault) when (fault is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            // The parser's own message may quote a secret.
            throw KeySet.Damaged(KeySet.RingFile, "is not a key ring");
        }
    }

    private static TierKey ReadKey(JsonElement key) => new(
        key.GetProperty("id").GetByte(), key.GetProperty("secret").GetBytesFromBase64(), key.GetProperty("created").GetDateTimeOffset());
}
