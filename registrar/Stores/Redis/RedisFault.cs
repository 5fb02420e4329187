using System.Security.Authentication;
using StackExchange.Redis;

namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>Puts the library's failures in our own words. Its messages are long, and a server's may quote a password.</summary>
internal static class RedisFault
{
    public const string Unreachable = "cannot be reached. Check its address, that it runs as a primary, and whether it needs rediss://.";
    public const string Silent = "did not answer in time.";
    public const string BadLogin = "refused the login. Check the user and password in the URL.";
    public const string BadTls = "failed the TLS handshake. Check the ca, tls-name, cert and key options of the URL.";

    public static bool Is(Exception error) =>
        error is RedisException or RedisCommandException or TimeoutException or OperationCanceledException or ObjectDisposedException;

    public static string Describe(Exception error) => error switch
    {
        RedisServerException => Code(error) is "NOAUTH" or "WRONGPASS" ? BadLogin : $"answered {UpToArguments(error.Message)}.",
        TimeoutException or OperationCanceledException => Silent,
        _ => Unreachable,
    };

    /// <summary>Null unless the other side is there and turned the connection down.</summary>
    public static string? Refusal(ConnectionAttemptCompletedEventArgs attempt)
    {
        for (Exception? error = attempt.Exception; error is not null; error = error.InnerException)
        {
            if (error is AuthenticationException)
                return BadTls;
        }

        return attempt.FailureType == ConnectionFailureType.AuthenticationFailure ? BadLogin : null;
    }

    private static string Code(Exception error) => error.Message.Split(' ')[0];

    private static string UpToArguments(string message) =>
        string.Concat(message.TakeWhile(c => c is not ('\'' or '`' or '"') && !char.IsControl(c)).Take(120)).TrimEnd(' ', '.');
}
