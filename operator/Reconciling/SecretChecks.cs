using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.RegularExpressions;
using EdgeTier.Operator.Rendering;
using k8s.Models;

namespace EdgeTier.Operator.Reconciling;

/// <summary>Finds what would stop a pod in the user's Secrets. No message quotes their contents.</summary>
internal sealed partial class SecretChecks(InputChecks checks)
{
    public Mistake? Of(SecretUse use, V1Secret? secret)
    {
        if (secret is null)
            return new("SecretMissing", $"Secret {use.Name} does not exist. Create it with {string.Join(" and ", use.Keys)}, or correct spec.{use.Field}.");
        string? problem = use.Keys.FirstOrDefault(key => secret.Data is null || !secret.Data.TryGetValue(key, out byte[]? value) || value is not { Length: > 0 }) is { } absent
            ? $"{absent} is missing or empty. Add it."
            : Problem(use, secret.Data);
        return problem is null ? null : new("SecretInvalid", $"In Secret {use.Name}, {problem}");
    }

    private string? Problem(SecretUse use, IDictionary<string, byte[]> files)
    {
        string Text(int index) => Encoding.UTF8.GetString(files[use.Keys[index]]);

        return use.Purpose switch
        {
            SecretUse.Users when checks.Users(files[use.Keys[0]]) is { } problem => $"users.csv is wrong: {problem}",
            SecretUse.Tls when !HoldsCertificates(Text(0)) || !Loads(() => [X509Certificate2.CreateFromPem(Text(0), Text(1))]) =>
                "tls.crt and tls.key are not a certificate and its key. Put both in, as PEM.",
            SecretUse.UpstreamCa when !HoldsCertificates(Text(0)) => "ca.crt holds no certificate, or a damaged one. Put them in as PEM.",
            SecretUse.Turn when Text(0).TrimStart('\uFEFF').Trim() is var shared && (shared is "" || shared.Any(char.IsControl)) =>
                "secret is blank or has several lines. Put in the shared secret alone, on one line.",
            SecretUse.Redis when checks.RedisUrl(Text(0)) is { } problem => $"url is wrong: {problem}",
            SecretUse.Redis => MountedFile().Matches(Text(0))
                .Where(file => !files.ContainsKey(Uri.UnescapeDataString(file.Groups["key"].Value)))
                .Select(file => $"the {file.Groups["option"].Value} option of url names a file that is no key of this Secret. Add the key, or correct the path.")
                .FirstOrDefault(),
            _ => null,
        };
    }

    [GeneratedRegex($@"[?&](?<option>ca|cert|key)={Arguments.MountRoot}/{SecretUse.Redis}/(?<key>[^&\s]*)")]
    private static partial Regex MountedFile();

    private static bool HoldsCertificates(string pem) => Loads(() =>
    {
        X509Certificate2Collection certificates = [];
        certificates.ImportFromPem(pem);
        return certificates;
    });

    private static bool Loads(Func<X509Certificate2Collection> load)
    {
        try
        {
            X509Certificate2Collection certificates = load();
            foreach (X509Certificate2 certificate in certificates) certificate.Dispose();
            return certificates.Count > 0;
        }
        catch (Exception fault) when (fault is CryptographicException or ArgumentException)
        {
            return false;
        }
    }
}
