using System.Globalization;
using System.Net;
using StackExchange.Redis;

namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>
/// Finds the servers of a URL and connects to them. It asks the Sentinels itself, because the library's discovery
/// has to succeed at start.
/// </summary>
internal sealed class RedisDialer(RedisUrl url) : IAsyncDisposable
{
    private ConnectionMultiplexer? _sentinels;
    private volatile string? _refusal;

    /// <summary>Why a server turned a connection down, if one has since this was last called.</summary>
    public string? TakeRefusal() => Interlocked.Exchange(ref _refusal, null);

    /// <summary>The servers to talk to. Empty when no Sentinel names a primary.</summary>
    public async Task<IReadOnlyList<EndPoint>> LocateAsync()
    {
        if (url.Service is not { } service)
            return url.Hosts;

        if (_sentinels is null)
        {
            ConfigurationOptions options = Options(url.Hosts, url.SentinelLogin);
            options.CommandMap = CommandMap.Sentinel;
            _sentinels = await ConnectionMultiplexer.ConnectAsync(options).ConfigureAwait(false);
        }

        // A Sentinel that was cut off may still name the old primary, but only with an older epoch.
        (long Epoch, EndPoint? Primary)[] answers =
            await Task.WhenAll(_sentinels.GetServers().Select(sentinel => AskAsync(sentinel, service))).ConfigureAwait(false);
        if (answers.MaxBy(answer => answer.Epoch).Primary is { } primary)
            return [primary];

        await DisposeAsync().ConfigureAwait(false);
        return [];
    }

    public Task<ConnectionMultiplexer> ConnectAsync(IReadOnlyList<EndPoint> servers)
    {
        ConfigurationOptions options = Options(servers, url.Login);
        options.DefaultDatabase = url.Database;
        return ConnectionMultiplexer.ConnectAsync(options);
    }

    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _sentinels, null) is { } sentinels)
            await sentinels.CloseAsync(allowCommandsToComplete: false).ConfigureAwait(false);
    }

    private async Task<(long Epoch, EndPoint? Primary)> AskAsync(IServer sentinel, string service)
    {
        try
        {
            KeyValuePair<string, string>[] state = await sentinel.SentinelMasterAsync(service).WaitAsync(url.Timeout / 2).ConfigureAwait(false);
            EndPoint? primary = await sentinel.SentinelGetMasterAddressByNameAsync(service).WaitAsync(url.Timeout / 2).ConfigureAwait(false);
            return (long.Parse(state.ToDictionary()["config-epoch"], CultureInfo.InvariantCulture), primary);
        }
        catch (Exception error) when (RedisFault.Is(error))
        {
            if (RedisFault.Describe(error) == RedisFault.BadLogin)
                _refusal = RedisFault.BadLogin;
            return (-1, null);
        }
    }

    private ConfigurationOptions Options(IReadOnlyList<EndPoint> servers, RedisLogin login)
    {
        var options = new ConfigurationOptions
        {
            EndPoints = new EndPointCollection([.. servers]),
            User = login.User,
            Password = login.Password,
            Ssl = url.Tls is not null,
            SslClientAuthenticationOptions = url.Tls is { } tls ? tls.For : null,
            ClientName = "edgetier",
            AbortOnConnectFail = false,
            BacklogPolicy = BacklogPolicy.FailFast,
            ConnectRetry = 1,
            ConnectTimeout = 3000,
            AsyncTimeout = (int)url.Timeout.TotalMilliseconds,
            ReconnectRetryPolicy = new LinearRetry(500),
            IncludeDetailInExceptions = false,

            // Notices a demoted primary, whose name may already lead to its successor.
            ConfigCheckSeconds = 2,

            // Neither is needed, and each would need rights outside the key prefix.
            TieBreaker = "",
            ConfigurationChannel = "",
        };
        options.ConnectionAttemptCompleted += (_, attempt) => _refusal = RedisFault.Refusal(attempt) ?? _refusal;
        return options;
    }
}
