using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using EdgeTier.Cli.Options;
using EdgeTier.Registrar.Users;

namespace EdgeTier.Cli.Hosting;

/// <summary>Reads the files that options name. Each failure is a <see cref="UsageException"/>.</summary>
internal static class InputFiles
{
    private const int MaxUsersFile = 256 << 20;
    private const int MaxOtherFile = 4 << 20;

    public static UserTable Users(string path)
    {
        try
        {
            return UserTable.Parse(Read("users file", path, MaxUsersFile));
        }
        catch (UsersFileException fault)
        {
            throw new UsageException($"users file {path}: {fault.Message}");
        }
    }

    public static string Text(Setting option, string path) => Encoding.UTF8.GetString(Read(option.Name, path, MaxOtherFile)).TrimStart('\uFEFF');

    public static X509Certificate2Collection Certificates(Setting option, string path)
    {
        X509Certificate2Collection certificates = [];
        try
        {
            certificates.ImportFromPem(Text(option, path));
        }
        catch (CryptographicException)
        {
            certificates.Clear();
        }

        return certificates.Count > 0 ? certificates : throw option.Error(path, "it holds no certificate; give a PEM file");
    }

    public static SslStreamCertificateContext ServerCertificate(string certificatePath, string keyPath)
    {
        X509Certificate2Collection chain = Certificates(NodeSettings.TlsCert, certificatePath);
        try
        {
            var own = X509Certificate2.CreateFromPem(chain[0].ExportCertificatePem(), Text(NodeSettings.TlsKey, keyPath));
            chain.RemoveAt(0);
            return SslStreamCertificateContext.Create(own, chain, offline: true);
        }
        catch (Exception fault) when (fault is CryptographicException or ArgumentException)
        {
            throw NodeSettings.TlsKey.Error(keyPath, $"give the unencrypted PEM key of the first certificate in {certificatePath}");
        }
    }

    private static byte[] Read(string what, string path, int limit)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            using var bytes = new MemoryStream();
            byte[] chunk = new byte[64 * 1024];
            for (int read; (read = file.Read(chunk)) > 0; bytes.Write(chunk, 0, read))
            {
                if (bytes.Length + read > limit) throw new UsageException($"{what} {path}: it is larger than {limit >> 20} MiB; check that it is the right file");
            }

            return bytes.ToArray();
        }
        catch (IOException fault) when (fault is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new UsageException($"{what} {path}: there is no such file; check the path");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"{what} {path}: it cannot be read; name a file that this user may read");
        }
    }
}
