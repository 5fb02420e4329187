using System.Security.Cryptography;
using System.Text;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Inspection;
using EdgeTier.Registrar.Users;
using EdgeTier.Sip.Digest;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Registrar.Access;

/// <summary>Digest authentication (RFC 3261 §22): 401 for REGISTER, 407 for the rest. The realm is the domain.</summary>
internal sealed class Authenticator(
    SipLoop loop, TokenKeys keys, IUserDirectory users, StoreCalls calls, RegistrarOptions options, RegistrarCounters counters, RecentFailures failures, ILogger log)
{
    private readonly Nonces _nonces = new(loop, keys);

    // One phone with a wrong password must not lock out the others behind its NAT, so it meets a limit of its own first.
    private readonly RateLimit _failuresOfUser = new(loop, options.SourceRate == 0 ? 0 : 0.1, burst: 20);
    private readonly RateLimit _failuresOfSource = new(loop, options.SourceRate == 0 ? 0 : 10, burst: 2000);
    private readonly RateLimit _lockOutsNoted = new(loop, 1, burst: 10);

    /// <summary>The last credentials that answer one of our challenges. Phones that answered several keep adding to the end.</summary>
    public static DigestFields OurCredentials(SipMessage request)
    {
        DigestFields ours = default;
        foreach (ReadOnlySpan<byte> credentials in request.WholeValues(CredentialsHeader(request)))
        {
            var fields = new DigestFields(credentials);
            if (AreOurs(fields)) ours = fields;
        }

        return ours;
    }

    /// <summary>RFC 3261 §22.3: ours are of no use further on, and anyone else's must pass. Some phones repeat those of their REGISTER.</summary>
    public static void RemoveOurCredentials(MessageEditor request)
    {
        foreach (HeaderName header in (ReadOnlySpan<HeaderName>)[HeaderName.ProxyAuthorization, HeaderName.Authorization])
        {
            foreach (ReadOnlySpan<byte> credentials in request.Message.WholeValues(header))
            {
                if (AreOurs(new DigestFields(credentials))) request.RemoveLineOf(credentials);
            }
        }
    }

    /// <summary>Answers the request itself, unless it proves to be from the user.</summary>
    /// <param name="transaction">The request.</param>
    /// <param name="origin">Where it came from.</param>
    /// <param name="claimed">Who it says it is from, or null if any user of the domain will do.</param>
    /// <param name="domain">One of ours.</param>
    /// <param name="then">Gets the user's name.</param>
    public void Authenticate(ServerTransaction transaction, Origin origin, string? claimed, string domain, Action<string> then)
    {
        DigestFields fields = OurCredentials(transaction.Request);
        if (!Ascii.Equals(fields.Realm, domain) || !IsOffered(fields.Algorithm))
        {
            Challenge(transaction, origin, domain, stale: false);
            return;
        }

        // The phone may have moved to another flow. Its password is not looked at, so that forged sources can test none.
        if (_nonces.IsFresh(fields.Nonce, origin.Flow) is not { } fresh)
        {
            Challenge(transaction, origin, domain, stale: true);
            return;
        }

        string name = UserName(fields.Username, domain);
        Endpoint source = origin.SourceOf(transaction.Request);
        if (!_failuresOfUser.HasRoom(source, Bucket(name)) || !_failuresOfSource.HasRoom(source, 0))
        {
            // Guessed names are not noted, lest they push real users' failures out. Telling them apart takes a look-up.
            if (!_lockOutsNoted.TryTake(source, 0)) TurnAway(transaction, origin, null);
            else calls.For(transaction, users.FindAsync(name, domain), user => TurnAway(transaction, origin, user is null ? null : AddressOfRecord.Of(name, domain)));
            return;
        }

        calls.For(transaction, users.FindAsync(name, domain), user =>
        {
            if (!Proves(transaction.Request, user)) Refuse(transaction, origin, name, domain, exists: user is not null);
            else if (!fresh) Challenge(transaction, origin, domain, stale: true);
            else if (claimed is not null && claimed != name) transaction.Respond(403, "Credentials Of Another User");
            else then(name);
        });
    }

    private static HeaderName CredentialsHeader(SipMessage request) =>
        request.Method == SipMethod.Register ? HeaderName.Authorization : HeaderName.ProxyAuthorization;

    private static bool AreOurs(scoped in DigestFields credentials) => credentials.Nonce.StartsWith(Nonces.Prefix);

    private static int Bucket(string name) => name.GetHashCode(StringComparison.Ordinal);

    /// <summary>Some phones log in as <c>user@domain</c>.</summary>
    private static string UserName(ReadOnlySpan<byte> username, string domain)
    {
        int at = username.LastIndexOf((byte)'@');
        return (at > 0 && Ascii.EqualsIgnoreCase(username[(at + 1)..], domain) ? username[..at] : username).AsString();
    }

    /// <summary>The digest's <c>uri</c> is taken as given: proxies and phones alike make it differ from the Request-URI.</summary>
    private static bool Proves(SipMessage request, User? user)
    {
        DigestFields fields = OurCredentials(request);
        Span<byte> buffer = stackalloc byte[DigestHash.MaxLength], given = stackalloc byte[DigestHash.MaxLength];
        bool hasHa1 = user?.Ha1 is not null && fields.Algorithm == DigestAlgorithm.Md5;

        // An unknown user costs the same work as a wrong password, and gets the same answer.
        ReadOnlySpan<byte> ha1 = hasHa1 ? buffer[..Encoding.ASCII.GetBytes(user!.Ha1, buffer)] : DigestHash.Ha1(fields, user?.Password ?? "", buffer);
        ReadOnlySpan<byte> expected = DigestHash.Response(fields, ha1, request.MethodText, stackalloc byte[DigestHash.MaxLength]);
        return Ascii.ToLower(fields.Response, given, out int length) == System.Buffers.OperationStatus.Done
            && CryptographicOperations.FixedTimeEquals(expected, given[..length])
            && (hasHa1 || user?.Password is not null);
    }

    private bool IsOffered(DigestAlgorithm? algorithm) => algorithm == DigestAlgorithm.Md5 || (algorithm == DigestAlgorithm.Sha256 && options.OfferSha256);

    private void Refuse(ServerTransaction transaction, Origin origin, string name, string domain, bool exists)
    {
        if (exists) failures.Note(AddressOfRecord.Of(name, domain), "wrong password", origin.Flow, transaction, isLogged: true);
        counters.FailedLogins++;
        Endpoint source = origin.SourceOf(transaction.Request);
        _failuresOfUser.TryTake(source, Bucket(name));
        _failuresOfSource.TryTake(source, 0);
        log.FailedLogin(AddressOfRecord.Of(name, domain), source.ToString(), transaction.Request.CallId.AsString());
        Challenge(transaction, origin, domain, stale: false);
    }

    private void TurnAway(ServerTransaction transaction, Origin origin, string? aor)
    {
        failures.Note(aor, "login refused: too many wrong passwords from its address", origin.Flow, transaction, isLogged: true);
        counters.Shed.Add(ShedReason.FailedLogins);
        transaction.RespondUnavailable();
    }

    private void Challenge(ServerTransaction transaction, Origin origin, string realm, bool stale)
    {
        (int status, string header) = transaction.Method == SipMethod.Register ? (401, "WWW-Authenticate") : (407, "Proxy-Authenticate");
        ReadOnlySpan<byte> nonce = _nonces.Write(origin.Flow, stackalloc byte[Nonces.MaxText]);
        using SipWriter response = transaction.StartResponse(status);

        // RFC 8760 §2.3: the preferred one first.
        foreach (string algorithm in options.OfferSha256 ? ["SHA-256", "MD5"] : (ReadOnlySpan<string>)["MD5"])
            response.Write($"{header}: Digest realm=\"{realm}\", nonce=\"{nonce}\", qop=\"auth\", algorithm={algorithm}{(stale ? ", stale=true" : "")}\r\n");
        transaction.Send(status, response);
    }
}
