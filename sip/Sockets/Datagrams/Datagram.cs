using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Datagrams;

/// <summary>A datagram's addresses, and where in a batch's buffer its bytes lie.</summary>
internal readonly record struct Datagram(Endpoint Remote, Endpoint Local, int Offset, int Length);
