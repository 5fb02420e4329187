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
    private List<Target>? _latest;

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

    /// <summary>Whether the target may well be another of the user's phones, which knows nothing of the dialog.</summary>
    public bool IsGuess(Target target) => InDialog && target.Party.Device != device.Device;

    /// <summary>While the store is down, the ways that it last gave have to do.</summary>
    public void LookUp(Action<List<Target>> then)
    {
        if (device.Aor is null) then(known);
        else location.Find(device.Aor, all => then(_latest = InDialog ? SelectInDialog(all) : Select(all)), () => then(_latest ?? known));
    }

    private List<Target> Select(List<Target> all)
    {
        if (!all.Exists(target => target.Party.Device == _number && target.Binding?.RefreshedAt >= since)
            && Successors(all).FirstOrDefault(target => Taken?.Contains(target.Party.Device) != true) is { } back)
        {
            _number = back.Party.Device;
            Taken?.Add(_number);
        }

        return Own(all);
    }

    private List<Target> SelectInDialog(List<Target> all)
    {
        List<Target> found = Own(all);
        if (Gruu is null) return [.. known, .. found.Concat(Successors(all)).Select(target => target with { Uri = null })];
        return [.. known.Select(way => way with { Uri = (found.Find(target => target.Party.Flow == way.Party.Flow) ?? found.FirstOrDefault())?.Uri }), .. found];
    }

    private List<Target> Own(List<Target> all)
    {
        List<Target> found = all.FindAll(target => target.Party.Device == _number);
        return Gruu is null ? found : found.ConvertAll(target => GruuName.CarryGrid(target, new SipUri(Gruu)));
    }

    /// <summary>
    /// A device without an instance id that comes back has a new Contact, so any that registered after it was last heard
    /// of may be it. One that has been refreshed is as likely to have been there all along, and comes last.
    /// </summary>
    private IEnumerable<Target> Successors(List<Target> all)
    {
        if (Devices.NamesItself(_number)) return [];
        long lastHeard = Math.Max(since, all.Find(target => target.Party.Device == _number)?.Binding?.RefreshedAt ?? 0);
        return all
            .Where(target => target.Party.Device != _number && !Devices.NamesItself(target.Party.Device) && target.Binding is { IsMoving: false } binding && binding.RefreshedAt >= lastHeard)
            .OrderByDescending(target => target.Binding!.Traits.HasFlag(BindingTraits.Newcomer));
    }
}
