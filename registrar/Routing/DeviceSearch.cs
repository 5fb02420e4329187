using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Gruu;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Routing;

/// <summary>The ways to one device: those known at the start, and those that it has registered since.</summary>
/// <param name="location">Where to look.</param>
/// <param name="device">Whom to look for.</param>
/// <param name="known">Best first.</param>
/// <param name="since">When the call began, in Unix milliseconds.</param>
internal sealed class DeviceSearch(LocationService location, Party device, List<Target> known, long since)
{
    private uint _number = device.Device;

    public List<Target> Known => known;

    /// <summary>In a dialog the Request-URI is the device's own choice, and stays.</summary>
    public bool InDialog { get; init; }

    /// <summary>The Request-URI, if it is a GRUU.</summary>
    public byte[]? Gruu { get; init; }

    /// <summary>The devices that the call's branches are already ringing.</summary>
    public HashSet<uint>? Taken { get; init; }

    public bool CanLookUp => device.Aor is not null;

    /// <summary>Whether the known ways cannot be used before a look-up, for want of the device's Contact.</summary>
    public bool NeedsLookUp => InDialog && Gruu is not null;

    public void LookUp(Action<List<Target>> then)
    {
        if (device.Aor is null) then(known);
        else location.Find(device.Aor, all => then(Select(all)));
    }

    private List<Target> Select(List<Target> all)
    {
        // A device without an instance id that comes back has a new Contact. The newcomer is taken to be it.
        if (!Devices.NamesItself(_number) && all.Find(target => target.Party.Device == _number && target.Binding?.RefreshedAt >= since) is null
            && all.Find(IsNewcomer) is { } back && (Taken?.Add(back.Party.Device) ?? true))
        {
            _number = back.Party.Device;
        }

        List<Target> found = all.FindAll(target => target.Party.Device == _number);
        if (Gruu is not null) found = found.ConvertAll(target => GruuName.CarryGrid(target, new SipUri(Gruu)));
        if (!InDialog) return found;

        if (Gruu is null) return [.. known, .. found.Select(target => target with { Uri = null })];
        return [.. known.Select(way => way with { Uri = (found.Find(target => target.Party.Flow == way.Party.Flow) ?? found.FirstOrDefault())?.Uri }), .. found];
    }

    private bool IsNewcomer(Target target) =>
        !Devices.NamesItself(target.Party.Device) && target.Binding is { IsMoving: false } binding && binding.RefreshedAt >= since
        && Taken?.Contains(target.Party.Device) != true;
}
