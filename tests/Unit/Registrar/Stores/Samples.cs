using System.Collections.Immutable;
using System.Text;
using EdgeTier.Registrar.Bindings;
using Microsoft.Extensions.Time.Testing;

namespace EdgeTier.Tests.Unit.Registrar.Stores;

internal static class Samples
{
    public const string Alice = "alice@example.com";
    public const string Bob = "bob@example.com";
    public const long Start = 1_800_000_000_000;

    /// <summary>Every field set. The committed fixtures hold it, so it never changes.</summary>
    public static Binding Full { get; } = new()
    {
        Contact = [.. "<sip:alice@192.0.2.1;ob>;reg-id=2"u8, 0xFF, 0],
        Instance = "urn:uuid:00000000-0000-1000-8000-000a95a0e128",
        RegId = 2,
        Path = [.. "<sip:token@edge.example.com;lr;ob>"u8],
        Flow = [1, 0, 255],
        CallId = ulong.MaxValue - 1,
        CSeq = uint.MaxValue - 2,
        GruuEpoch = uint.MaxValue - 3,
        RefreshedAt = Start,
        ExpiresAt = Start + 3_600_000,
        Traits = BindingTraits.TrustedPath | (BindingTraits)0x4000_0000,
    };

    public static FakeTimeProvider Clock() => new(DateTimeOffset.FromUnixTimeMilliseconds(Start));

    public static Binding Device(int id, int seconds = 3600, int size = 0) => new()
    {
        Contact = Encoding.ASCII.GetBytes($"<sip:{id}@192.0.2.1>".PadRight(size)),
        RegId = id,
        ExpiresAt = Start + (seconds * 1000L),
    };

    public static string Describe(Binding b) =>
        $"{b} {Convert.ToHexString(b.Contact)} {Convert.ToHexString(b.Path)} {Convert.ToHexString(b.Flow)} {b.Instance is null}";

    public static Task<ImmutableArray<Binding>> SetAsync(this IBindingStore store, string aor, params Binding[] bindings) =>
        store.UpdateAsync(aor, _ => [.. bindings]).AsTask();

    public static async Task<int[]> DevicesAsync(this IBindingStore store, string aor) => [.. (await store.ReadAsync(aor)).Select(b => b.RegId)];

    public static string Fixture(string name) => Path.Combine(AppContext.BaseDirectory, "Registrar", "Stores", "Fixtures", name);
}
