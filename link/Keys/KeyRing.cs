using System.Security.Cryptography;

namespace EdgeTier.Link.Keys;

/// <summary>The keys that verify a tier's tokens, oldest first, and the one among them that signs.</summary>
public sealed class KeyRing
{
    public const int MaxKeys = 16;

    private readonly TierKey[] _keys;

    public KeyRing(long generation, byte activeId, IReadOnlyList<TierKey> keys)
    {
        _keys = [.. keys];
        if (_keys.Length > MaxKeys) throw new ArgumentException($"it has more than {MaxKeys} keys");
        if (_keys.DistinctBy(key => key.Id).Count() != _keys.Length) throw new ArgumentException("two keys have one id");
        if (_keys.FirstOrDefault(key => key.Secret.Length != TierKey.Length) is { } odd)
            throw new ArgumentException($"{odd} is not {TierKey.Length} bytes long");
        Generation = generation;
        Active = Find(activeId) ?? throw new ArgumentException($"the active key, {activeId}, is not among its keys");
    }

    /// <summary>Rises with every change to the ring or to the link certificates.</summary>
    public long Generation { get; }

    public TierKey Active { get; }

    public IReadOnlyList<TierKey> Keys => _keys;

    public static KeyRing Create(DateTimeOffset now) => new(1, 1, [NewKey(1, now)]);

    public TierKey? Find(byte id)
    {
        foreach (TierKey key in _keys)
        {
            if (key.Id == id) return key;
        }

        return null;
    }

    internal static TierKey NewKey(byte id, DateTimeOffset now) => new(id, RandomNumberGenerator.GetBytes(TierKey.Length), now);
}
