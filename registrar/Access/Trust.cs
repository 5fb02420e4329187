namespace EdgeTier.Registrar.Access;

internal enum Trust
{
    None,

    /// <summary>See <see cref="RegistrarOptions.TrustedEdges"/>.</summary>
    Edge,

    /// <summary>See <see cref="RegistrarOptions.TrustedPeers"/>.</summary>
    Peer,
}
