using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;

namespace EdgeTier.Sip.Sockets;

public sealed record SocketNetworkOptions
{
    /// <summary>Asked at each handshake, on any thread, so that a new certificate touches no open connection.</summary>
    public Func<SslStreamCertificateContext?>? ServerCertificate { get; init; }

    /// <summary>The roots that outgoing TLS trusts. Null for the system's.</summary>
    public X509Certificate2Collection? TrustedRoots { get; init; }

    /// <summary>What outgoing WebSocket connections ask for, with any query. It must be escaped already.</summary>
    public string WebSocketPath { get; init; } = "/";

    /// <summary>The load balancers whose PROXY protocol header is believed. Anyone else is taken for a direct peer.</summary>
    public IReadOnlyList<IPNetwork> ProxySources { get; init; } = [];

    /// <summary>Accepted and opened together; 0 for no limit. Either way, a few files are left for the rest of the process.</summary>
    public int MaxConnections { get; init; } = 250_000;

    /// <summary>
    /// From one IPv4 address or IPv6 /64; 0 for no limit. The default lets a thousand phones behind one NAT replace
    /// four flows each before the old ones are known to be dead.
    /// </summary>
    public int MaxConnectionsPerSource { get; init; } = 8192;

    /// <summary>How many accepted connections may be in their PROXY, TLS or WebSocket handshakes at once.</summary>
    public int MaxHandshakes { get; init; } = 1024;

    /// <summary>For connecting and all handshakes together.</summary>
    public TimeSpan HandshakeTimeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How long a peer may take over one message, or leave our output unread. The default is a transaction's life.</summary>
    public TimeSpan MessageTimeout { get; init; } = TimeSpan.FromSeconds(32);

    /// <summary>For counters. Called on any thread.</summary>
    public Action<Refusal>? OnRefused { get; init; }

    /// <summary>Whether to use only what every operating system has, and none of Linux's batching calls.</summary>
    internal bool Portable { get; init; } = !(OperatingSystem.IsLinux() && Environment.Is64BitProcess);
}
