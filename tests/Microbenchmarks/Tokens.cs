using BenchmarkDotNet.Attributes;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Tokens;

namespace EdgeTier.Tests.Microbenchmarks;

/// <summary>Signing, as for flow tokens and nonces, and sealing, as for dialogs.</summary>
public class Tokens
{
    private readonly byte[] _payload = new byte[16];
    private readonly byte[] _text = new byte[TokenKeys.MaxText];
    private readonly TokenKeys _keys;
    private readonly byte[][] _signed;
    private readonly byte[] _sealed;
    private ushort _next;

    public Tokens()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("edgetier-bench-");
        KeyFiles.Init(folder.FullName, DateTimeOffset.UtcNow);
        _keys = new TokenKeys(TierKeys.Load(folder.FullName, LinkRole.Edge).Ring);
        folder.Delete(recursive: true);
        _signed = [.. Enumerable.Range(0, ushort.MaxValue + 1).Select(_ => _text[..Sign()])];
        _sealed = _text[..Seal()];
    }

    /// <summary>Far more tokens take turns than are remembered.</summary>
    [Benchmark]
    public int Sign()
    {
        BitConverter.TryWriteBytes(_payload, _next++);
        return _keys.Sign(TokenPurpose.Flow, _payload, default, _text).Length;
    }

    [Benchmark]
    public byte[]? Verify() => _keys.Verify(TokenPurpose.Flow, _signed[_next++], default);

    [Benchmark]
    public byte[]? VerifyRecent() => _keys.Verify(TokenPurpose.Flow, _signed[0], default);

    [Benchmark]
    public int Seal() => _keys.Seal(TokenPurpose.Dialog, _payload, default, _text).Length;

    [Benchmark]
    public byte[]? Open() => _keys.Open(TokenPurpose.Dialog, _sealed, default);
}
