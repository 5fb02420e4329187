using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Load.Generation;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>What the phones of a closed loop do.</summary>
/// <param name="Name">For its rows.</param>
/// <param name="Transport">Of the phones' flows.</param>
/// <param name="JobOf">Makes the job with a number.</param>
internal sealed record Work(string Name, Transport Transport, Func<Generator, int, Job> JobOf)
{
    private bool NeedsBindings { get; init; }

    public static Work Registrations(Transport transport) =>
        new($"Registration, {transport.ViaName}", transport, (phones, number) => new Registration(phones, number % Plan.Users));

    /// <summary>Each user calls the next, who is on another phone.</summary>
    public static Work Calls(Transport transport) =>
        new($"Call, {transport.ViaName}", transport, (phones, number) => new Caller(phones, number % Plan.Users, (number + 1) % Plan.Users)) { NeedsBindings = true };

    public Task PrepareAsync(Generator phones) => NeedsBindings ? phones.LoopAsync(Plan.Phones, user => new Registration(phones, user), to: Plan.Users) : Task.CompletedTask;
}
