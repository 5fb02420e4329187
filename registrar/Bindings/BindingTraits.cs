namespace EdgeTier.Registrar.Bindings;

/// <summary>The numbers are stored, and never change. Stores keep bits that they do not know.</summary>
[Flags]
public enum BindingTraits
{
    None = 0,

    /// <summary>A draining edge closed the flow. The binding stays a few seconds, to say that the device is on its way back.</summary>
    Moving = 1,

    /// <summary>The first Path value came from a peer that is trusted to name where requests go.</summary>
    TrustedPath = 2,

    /// <summary>A Contact with no instance id that joined others of its user, and has not been refreshed since.</summary>
    Newcomer = 4,
}
