using System.Security.Cryptography;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Tokens;

namespace EdgeTier.Tests.Unit.Link.Tokens;

public sealed class SignerTests
{
    /// <summary>More inputs than slots, many of them the start of another, and some too long to remember.</summary>
    [Fact]
    public void What_it_remembers_never_changes_a_result()
    {
        var random = new Random(1);
        byte[] key = random.GetItems<byte>([1, 2], 32), mac = new byte[Signer.MacLength];
        byte[][] stems = [.. Enumerable.Range(0, 16).Select(_ => random.GetItems<byte>([0, 1], 140))];
        using var signer = new Signer(key);

        for (int i = 0; i < 20_000; i++)
        {
            byte[] input = stems[random.Next(stems.Length)][..random.Next(141)];
            signer.Sign(input, mac);
            Assert.Equal(HMACSHA256.HashData(key, input)[..Signer.MacLength], mac);
        }
    }

    [Fact]
    public void A_token_that_was_just_checked_is_refused_once_its_key_id_has_another_secret()
    {
        var keys = new TokenKeys(RingOf(1));
        byte[] token = keys.Sign(TokenPurpose.Flow, "flow"u8, default, new byte[TokenKeys.MaxText]).ToArray();
        Assert.NotNull(keys.Verify(TokenPurpose.Flow, token, default));

        keys.Replace(RingOf(2));

        Assert.Null(keys.Verify(TokenPurpose.Flow, token, default));
    }

    private static KeyRing RingOf(byte secret) => new(1, 7, [new TierKey(7, [.. Enumerable.Repeat(secret, 32)], DateTimeOffset.UnixEpoch)]);
}
