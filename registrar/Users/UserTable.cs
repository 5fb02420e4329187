namespace EdgeTier.Registrar.Users;

/// <summary>The users of one users file. Immutable.</summary>
public sealed class UserTable : IUserDirectory
{
    internal const string EveryDomain = "";

    private readonly Dictionary<(string Username, string Domain), User> _users;

    private UserTable(Dictionary<(string Username, string Domain), User> users) => _users = users;

    public int Count => _users.Count;

    internal IReadOnlyDictionary<(string Username, string Domain), User> Users => _users;

    /// <exception cref="UsersFileException">The file is malformed or ambiguous.</exception>
    public static UserTable Parse(ReadOnlySpan<byte> file) => new(UsersFileReader.Read(UsersFileText.Decode(file)));

    /// <summary>Completes at once. A row for the domain itself wins over one with no domain.</summary>
    public ValueTask<User?> FindAsync(string username, string domain) =>
        new(_users.GetValueOrDefault((username, domain)) ?? _users.GetValueOrDefault((username, EveryDomain)));
}
