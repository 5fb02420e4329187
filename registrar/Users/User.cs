namespace EdgeTier.Registrar.Users;

/// <summary>A login. It has a password, or the MD5 of <c>username:domain:password</c> in lower-case hex.</summary>
public sealed class User(string? password, string? ha1)
{
    public string? Password => password;

    public string? Ha1 => ha1;
}
