using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using EdgeTier.Operator.Rendering;
using k8s.Models;

namespace EdgeTier.Operator.Reconciling;

/// <summary>Finds what would stop a pod in the user's Secrets. No message quotes their contents.</summary>
/// <param name="checkUsers">What is wrong with a users file, or null.</param>
internal sealed class SecretChecks(Func<byte[], string?> checkUsers)
{
    public Mistake? Of(SecretUse use, V1Secret? secret)
    {
        if (secret is null)
            return new("SecretMissing", $"Secret {use.Name} does not exist. Create it with {string.Join(" and ", use.Keys)}, or correct spec.{use.Field}.");
        string? problem = use.Keys.FirstOrDefault(key => secret.Data is null || !secret.Data.TryGetValue(key, out byte[]? value) || value is not { Length: > 0 }) is { } absent
            ? $"{absent} is missing or empty. Add it."
            : Problem(use, [.. use.Keys.Select(key => secret.Data[key])]);
        return problem is null ? null : new("SecretInvalid", $"In Secret {use.Name}, {problem}");
    }

    private string? Problem(SecretUse use, byte[][] values)
    {
        string Text(int index) => Encoding.UTF8.GetString(values[index]);

        return use.Purpose switch
        {
            SecretUse.Users when checkUsers(values[0]) is { } problem => $"users.csv is wrong: {problem}",
            SecretUse.Tls when !Loads(() => X509Certificate2.CreateFromPem(Text(0), Text(1))) =>
                "tls.crt and tls.key are not a certificate and its key. Put both in, as PEM.",
            SecretUse.UpstreamCa when !Loads(() => X509Certificate2.CreateFromPem(Text(0))) => "ca.crt holds no certificate. Put one in, as PEM.",
            SecretUse.Redis when !Text(0).StartsWith("redis", StringComparison.Ordinal) || !Text(0).Contains("://", StringComparison.Ordinal) =>
                "url is not a Redis URL. Write it like redis://HOST:6379.",
            _ => null,
        };
    }

    private static bool Loads(Func<X509Certificate2> load)
    {
        try
        {
            load().Dispose();
            return true;
        }
        catch (Exception fault) when (fault is CryptographicException or ArgumentException)
        {
            return false;
        }
    }
}
