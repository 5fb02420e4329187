namespace EdgeTier.Registrar.Users;

/// <summary>The users file is refused. The message is one line that names the line and the fix, and holds no password.</summary>
public sealed class UsersFileException(int line, string problem) : Exception($"line {line}: {problem}")
{
    /// <summary>Counted from 1, as an editor shows it.</summary>
    public int Line => line;
}
