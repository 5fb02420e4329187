namespace EdgeTier.Operator;

/// <summary>What a pod would say against each of its inputs, or null. The edge and the registrar own those formats.</summary>
public sealed record InputChecks
{
    /// <summary>Takes a command and its options. An answer about one option starts with its name.</summary>
    public required Func<IReadOnlyList<string>, string?> Arguments { get; init; }

    public required Func<byte[], string?> Users { get; init; }

    /// <summary>The answer quotes no part of the URL.</summary>
    public required Func<string, string?> RedisUrl { get; init; }
}
