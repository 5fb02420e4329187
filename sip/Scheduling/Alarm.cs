namespace EdgeTier.Sip.Scheduling;

/// <summary>A deadline that calls back, for an owner that needs more than one.</summary>
public sealed class Alarm(Action ring) : Timed
{
    protected internal override void OnDue() => ring();
}
