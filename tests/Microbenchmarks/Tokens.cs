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
    private readonly byte[] _signed;
    private readonly byte[] _sealed;

    public Tokens()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("edgetier-bench-");
        KeyFiles.Init(folder.FullName, DateTimeOffset.UtcNow);
        _keys = new TokenKeys(TierKeys.Load(folder.FullName, LinkRole.Edge).Ring);
        folder.Delete(recursive: true);
        _signed = _text[..Sign()];
        _sealed = _text[..Seal()];
    }

    [Benchmark]
    public int Sign() => _keys.Sign(TokenPurpose.Flow, _payload, default, _text).Length;

    [Benchmark]
    public byte[]? Verify() => _keys.Verify(TokenPurpose.Flow, _signed, default);

    [Benchmark]
    public int Seal() => _keys.Seal(TokenPurpose.Dialog, _payload, default, _text).Length;

    [Benchmark]
    public byte[]? Open() => _keys.Open(TokenPurpose.Dialog, _sealed, default);
}
