namespace EdgeTier.Link.Keys;

/// <summary>What a link certificate says that its holder is.</summary>
public enum LinkRole
{
    Edge,
    Registrar,
}
