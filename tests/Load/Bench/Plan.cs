namespace EdgeTier.Tests.Load.Bench;

/// <summary>How long and how large each measurement is, and which to make.</summary>
internal sealed record Plan(bool IsQuick, string Only)
{
    public const int Phones = 100;
    public const int Users = 20_000;
    public const int Samples = 3;

    public TimeSpan Warming => TimeSpan.FromSeconds(IsQuick ? 8 : 30);

    public TimeSpan Sample => TimeSpan.FromSeconds(IsQuick ? 2 : 5);

    public bool Wants(string row) => row.Contains(Only, StringComparison.OrdinalIgnoreCase);
}
