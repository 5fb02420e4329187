using System.Diagnostics;
using System.Net.Sockets;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Sip.Sockets;

/// <summary>These let go of a port and take it again, or starve the process, so no other test runs beside them.</summary>
[Collection(typeof(Alone))]
public sealed class ListeningTests
{
    [Theory]
    [InlineData(Transport.Udp)]
    [InlineData(Transport.Tcp)]
    public async Task A_port_in_use_is_named_in_one_line_and_nothing_stays_bound(Transport transport)
    {
        await using Rig first = new(transport);
        Rig gone = new(transport);
        await gone.DisposeAsync();

        ListenException fault = Assert.Throws<ListenException>(() => new Rig([new(transport, gone.Listener.Local), new(transport, first.Listener.Local)]));
        Assert.Equal($"Cannot listen on {first.Listener}: the port is in use; stop what holds it, or choose another port.", fault.Message);
        await using Rig again = new(transport, address: gone.Listener.Local.ToString());
    }

    [Fact]
    public void An_address_of_another_machine_is_named() =>
        Assert.Contains("no such address", Assert.Throws<ListenException>(() => new Rig(Transport.Tcp, address: "203.0.113.1:0")).Message, StringComparison.Ordinal);

    [Fact]
    public async Task A_restart_binds_at_once_over_the_remains_of_old_connections()
    {
        await using Rig old = new(Transport.Tcp);
        await old.ExpectEchoAsync(await old.DialAsync());
        await old.Network.DisposeAsync();

        await using Rig restarted = new(Transport.Tcp, address: old.Listener.Local.ToString());
        await restarted.ExpectEchoAsync(await restarted.DialAsync());
    }

    [Fact]
    public async Task A_network_that_never_started_lets_go_of_its_ports()
    {
        Listener listener = new(Transport.Tcp, Endpoint.Parse("127.0.0.1:0"));
        await new SocketNetwork(new SipLoop(TimeProvider.System, _ => { }), [listener], new()).DisposeAsync();
        await using Rig rig = new([listener]);
        await rig.ExpectEchoAsync(await rig.DialAsync());
    }

    [Fact]
    public async Task The_ipv6_wildcard_serves_ipv4_too_unless_that_has_its_own_listener()
    {
        await using Rig dual = new(Transport.Tcp, address: "[::]:0");
        int port = dual.Listener.Local.Port;
        NetworkStream peer = await dual.DialAsync();
        Flow flow = await dual.OpenedAsync();
        Assert.Equal((Rig.AddressOf(peer.Socket), $"127.0.0.1:{port}"), (flow.Remote, flow.SentBy));
        await dual.Network.DisposeAsync();

        await using Rig both = new([new(Transport.Tcp, Endpoint.Parse($"[::]:{port}")), new(Transport.Tcp, Endpoint.Parse($"0.0.0.0:{port}"))]);
        await both.DialAsync(from: "::1");
        Assert.Same(both.Network.Listeners[0], (await both.OpenedAsync()).Listener);
        await both.DialAsync();
        Assert.Same(both.Network.Listeners[1], (await both.OpenedAsync()).Listener);
    }

    [Fact]
    public async Task A_connection_that_we_open_comes_from_the_listener_that_it_names()
    {
        await using Rig server = new(Transport.Tcp);
        await using Rig client = new([new(Transport.Tcp, Endpoint.Parse("[::1]:0")), new(Transport.Tcp, Endpoint.Parse("127.0.0.5:0"))]);
        Flow flow = client.Connect(Transport.Tcp, server.Listener.Local, "127.0.0.1");
        Assert.Equal(client.Network.Listeners[1].Local.ToString(), flow.SentBy);
        Assert.Equal("127.0.0.5", (await server.OpenedAsync()).Remote.Host);
    }

    [Fact]
    public async Task Accepting_goes_on_after_file_descriptors_ran_out()
    {
        // The runtime needs descriptors too, so only a process of its own can be starved safely.
        string[] arguments = ["--nofile=512", Environment.ProcessPath!, "-explicit", "only", "-method", $"*.{nameof(Starved_of_file_descriptors)}"];
        using Process child = Process.Start(new ProcessStartInfo("prlimit", arguments) { RedirectStandardOutput = true })!;
        string output = await child.StandardOutput.ReadToEndAsync(TestContext.Current.CancellationToken);
        Assert.Contains("Total: 1, Errors: 0, Failed: 0, Skipped: 0, Not Run: 0", output, StringComparison.Ordinal);
    }

    [Fact(Explicit = true)]
    public async Task Starved_of_file_descriptors()
    {
        await using Rig rig = new(Transport.Tcp);
        Socket late = rig.Bind(SocketType.Stream);
        await rig.ExpectEchoAsync(await rig.DialAsync());
        await rig.OpenedAsync();

        // Nothing is awaited or asserted meanwhile, since a new thread or assembly would need a descriptor.
        List<Socket> hoard = [];
        try
        {
            while (hoard.Count < 512) hoard.Add(new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp));
        }
        catch (SocketException fault) when (fault.SocketErrorCode == SocketError.TooManyOpenSockets)
        {
            late.Connect(rig.Listener.Local.ToIPEndPoint());
            SpinWait.SpinUntil(() => rig.HasRefused, TimeSpan.FromSeconds(60));
        }

        hoard.ForEach(socket => socket.Dispose());
        Assert.Equal(Refusal.OutOfResources, await rig.RefusedAsync());
        await rig.AfterWaitingAsync(rig.OpenedAsync());
        await rig.ExpectEchoAsync(new NetworkStream(late));
    }
}
