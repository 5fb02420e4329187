namespace EdgeTier.Cli.Probe;

/// <summary>Not a record, which would print its password.</summary>
internal sealed class Account(string user, string domain, string password)
{
    public string User => user;

    public string Domain => domain;

    public string Password => password;

    public override string ToString() => $"{user}@{domain}";
}
