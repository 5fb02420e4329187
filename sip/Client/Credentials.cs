using System.Text;
using EdgeTier.Sip.Digest;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Client;

/// <summary>The challenges that one request has met, and their answers (RFC 3261 §22.2 and §22.3).</summary>
internal sealed class Credentials(ClientOptions account)
{
    private const int MaxRounds = 6;

    private readonly Dictionary<(int Status, string Realm), (byte[] Challenge, ulong Uses)> _challenges = [];
    private int _rounds;

    /// <summary>False when answering would not help: the password was refused, or the challenge is not one that we know.</summary>
    public bool TryLearn(SipMessage response)
    {
        if (response.Status is not (401 or 407) || ++_rounds > MaxRounds) return false;
        foreach (ReadOnlySpan<byte> challenge in response.WholeValues(response.Status == 401 ? HeaderName.WwwAuthenticate : HeaderName.ProxyAuthenticate))
        {
            var fields = new DigestFields(challenge);
            if (fields.Algorithm is null) continue;
            (int, string) key = (response.Status, fields.Realm.AsString());
            if (_challenges.ContainsKey(key) && !fields.IsStale) return false;
            _challenges[key] = (challenge.ToArray(), 0);
            return true;
        }

        return false;
    }

    /// <summary>A nonce may be good for one flow only.</summary>
    public void Forget() => _challenges.Clear();

    public void WriteTo(SipWriter request, string method, string target)
    {
        Span<byte> ha1 = stackalloc byte[DigestHash.MaxLength], result = stackalloc byte[DigestHash.MaxLength];
        foreach (((int status, string realm), (byte[] challenge, ulong uses)) in _challenges.ToList())
        {
            _challenges[(status, realm)] = (challenge, uses + 1);
            var asked = new DigestFields(challenge);
            DigestFields fields = asked with
            {
                Username = Encoding.UTF8.GetBytes(account.User),
                Uri = Encoding.UTF8.GetBytes(target),
                Qop = asked.Qop.IsEmpty ? default : "auth"u8,
                NonceCount = Encoding.ASCII.GetBytes($"{uses + 1:x8}"),
                ClientNonce = Encoding.ASCII.GetBytes(Conversation.NewTag()),
            };
            ReadOnlySpan<byte> response = DigestHash.Response(fields, DigestHash.Ha1(fields, account.Password, ha1), Encoding.ASCII.GetBytes(method), result);
            request
                .Write($"{(status == 401 ? "" : "Proxy-")}Authorization: Digest username=\"{fields.Username}\", realm=\"{fields.Realm}\", nonce=\"{fields.Nonce}\"")
                .Write($", uri=\"{target}\", response=\"{response}\", algorithm={(fields.Algorithm == DigestAlgorithm.Md5 ? "MD5" : "SHA-256")}");
            if (!fields.Qop.IsEmpty) request.Write($", qop=auth, nc={fields.NonceCount}, cnonce=\"{fields.ClientNonce}\"");
            if (!fields.Opaque.IsEmpty) request.Write($", opaque=\"{fields.Opaque}\"");
            request.Write("\r\n"u8);
        }
    }
}
