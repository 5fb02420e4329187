namespace EdgeTier.Sip.Transports;

/// <summary>The numbers are part of flow tokens and stored bindings, and never change.</summary>
public enum Transport : byte
{
    Udp = 0,
    Tcp = 1,
    Tls = 2,
    Ws = 3,
    Wss = 4,
}
