using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using EdgeTier.Link;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Wire;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Tests.Unit.Link.Keys;
using EdgeTier.Tests.Unit.Registrar.Stores;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace EdgeTier.Tests.Unit.Link.Wire;

/// <summary>The test answers each look-up, and plays a registrar that hangs up at once.</summary>
public sealed class LinkDialerTests : IAsyncDisposable
{
    private readonly FakeTimeProvider _time = new();
    private readonly TcpListener _registrar = new(IPAddress.Loopback, 0);
    private readonly Channel<TaskCompletionSource<IPAddress[]>> _lookups = Channel.CreateUnbounded<TaskCompletionSource<IPAddress[]>>();
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _dialling;

    public LinkDialerTests()
    {
        _registrar.Start();
        TierKeys keys = KeyDirectory.Load(KeySet.Create(DateTimeOffset.UtcNow), LinkRole.Edge);
        var dialer = new LinkDialer(new SipLoop(_time, fault => Assert.Fail(fault.ToString())), new Indifferent(), () => keys, NullLogger.Instance)
        {
            Resolve = (_, _) =>
            {
                var lookup = new TaskCompletionSource<IPAddress[]>();
                _lookups.Writer.TryWrite(lookup);
                return lookup.Task;
            },
        };
        _dialling = dialer.RunAsync(new DnsEndPoint("registrar.test", ((IPEndPoint)_registrar.LocalEndpoint).Port), _stop.Token);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        _registrar.Dispose();
        await _dialling;
        _stop.Dispose();
    }

    [Fact]
    public async Task A_slow_answer_is_waited_for_and_used()
    {
        DateTimeOffset later = _time.GetUtcNow().AddSeconds(10);
        await RunUntilAsync(() => _time.GetUtcNow() >= later);
        Assert.Equal(1, _lookups.Reader.Count);

        (await NextLookupAsync()).SetResult([IPAddress.Loopback]);

        await RunUntilAsync(_registrar.Pending);
    }

    [Fact]
    public async Task The_last_address_is_dialled_again_while_look_ups_fail_or_hang()
    {
        (await NextLookupAsync()).SetResult([IPAddress.Loopback]);
        (await NextLookupAsync()).SetException(new ArgumentException("The name is refused."));
        await NextLookupAsync();

        for (int dial = 0; dial < 5; dial++)
        {
            await RunUntilAsync(_registrar.Pending);
            _registrar.AcceptSocket().Dispose();
        }

        Assert.Equal(0, _lookups.Reader.Count);
    }

    private async Task<TaskCompletionSource<IPAddress[]>> NextLookupAsync()
    {
        await RunUntilAsync(() => _lookups.Reader.Count > 0);
        return await _lookups.Reader.ReadAsync();
    }

    private Task RunUntilAsync(Func<bool> condition) => Eventually.HoldsAsync(() =>
    {
        _time.Advance(TimeSpan.FromSeconds(1));
        return condition();
    });

    private sealed class Indifferent : ILinkHandler
    {
        public NodeIdentity Self { get; } = new(LinkRole.Edge, "edge-0", 1);

        public void OnLinked(LinkSession session) => Assert.Fail("Nobody said hello.");

        public void OnFrame(LinkSession session, Frame frame) => Assert.Fail("Nobody said hello.");

        public void OnUnlinked(LinkSession session, string why) => Assert.Fail("Nobody said hello.");
    }
}
