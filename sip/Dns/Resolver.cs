using System.Net;
using DnsClient;
using DnsClient.Protocol;

namespace EdgeTier.Sip.Dns;

/// <summary>Asks the DNS servers one question. Questions never queue, so none waits behind a slow one.</summary>
internal sealed class Resolver(IReadOnlyList<IPEndPoint> servers)
{
    public const int MaxQueries = 256;

    /// <summary>So that many names under one dead domain leave room for every other.</summary>
    public const int MaxQueriesPerDomain = 64;

    private const int MaxRecords = 64;

    private static readonly TimeSpan Attempt = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(5);

    private readonly Lock _gate = new();
    private readonly Dictionary<string, int> _queriesByDomain = [];
    private int _queries;
    private LookupClient? _client;

    /// <summary>The answer's records, aliases included: none if there are none, and null if nobody could say.</summary>
    public async Task<DnsResourceRecord[]?> QueryAsync(string name, QueryType type)
    {
        string domain = string.Join('.', name.Split('.').TakeLast(2));
        if (!TryEnter(domain)) return null;
        try
        {
            using CancellationTokenSource limit = new(Limit);
            IDnsQueryResponse response = await (_client ??= NewClient()).QueryAsync(name, type, QueryClass.IN, limit.Token).ConfigureAwait(false);
            return response.Header.ResponseCode is DnsHeaderResponseCode.NoError or DnsHeaderResponseCode.NotExistentDomain
                ? [.. response.Answers.Take(MaxRecords)]
                : null;
        }
        catch (Exception)
        {
            // Silence, a malformed answer, an impossible name and a system with no servers each throw their own kind.
            return null;
        }
        finally
        {
            Leave(domain);
        }
    }

    // Its own cache has no bound, and its default is to ask the next server when the first says that there is no such name.
    private LookupClient NewClient()
    {
        LookupClientOptions options = servers.Count == 0 ? new() : new(servers.ToArray());
        options.UseCache = false;
        options.UseRandomNameServer = false;
        options.ContinueOnDnsError = false;
        options.ContinueOnEmptyResponse = false;
        options.Timeout = Attempt;
        options.Retries = 1;
        return new LookupClient(options);
    }

    private bool TryEnter(string domain)
    {
        lock (_gate)
        {
            int running = _queriesByDomain.GetValueOrDefault(domain);
            if (_queries == MaxQueries || running == MaxQueriesPerDomain) return false;
            _queriesByDomain[domain] = running + 1;
            _queries++;
            return true;
        }
    }

    private void Leave(string domain)
    {
        lock (_gate)
        {
            _queries--;
            if (--_queriesByDomain[domain] == 0) _queriesByDomain.Remove(domain);
        }
    }
}
