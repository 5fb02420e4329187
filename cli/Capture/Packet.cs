using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Capture;

/// <summary>A SIP message that crossed the tier's boundary, with the addresses that it had there.</summary>
internal sealed record Packet(DateTimeOffset At, Transport Transport, Endpoint From, Endpoint To, byte[] Sip)
{
    public bool IsV4 => From.IsV4 && To.IsV4;

    public uint Seconds => (uint)At.ToUnixTimeSeconds();

    public uint Microseconds => (uint)(At.UtcTicks % TimeSpan.TicksPerSecond / TimeSpan.TicksPerMicrosecond);

    /// <summary>Either end's address, in the one family that both fit.</summary>
    public byte[] AddressOf(Endpoint end) => (IsV4 ? end.Address : end.Address.MapToIPv6()).GetAddressBytes();
}
