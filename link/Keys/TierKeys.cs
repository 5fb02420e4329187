using System.Security.Cryptography.X509Certificates;

namespace EdgeTier.Link.Keys;

/// <summary>What one edge or registrar holds of the tier's keys. Replace it whole when the files change.</summary>
public sealed class TierKeys
{
    private const int MaxFileBytes = 1 << 20;
    private const int MaxReads = 10;

    private readonly X509Certificate2Collection _authorities;

    private TierKeys(IReadOnlyDictionary<string, string> files, LinkRole role)
    {
        string certificateFile = KeySet.CertificateFile(role);
        Ring = KeyRingFormat.Read(files[KeySet.RingFile]);
        _authorities = KeySet.ReadAuthorities(files[KeySet.AuthoritiesFile]);
        Certificate = KeySet.ReadCertificate(certificateFile, KeySet.KeyFile(role), name => files[name]);
        if (Certificate.NotAfter < DateTime.Now || Certificate.NotBefore > DateTime.Now)
            throw KeySet.Damaged(certificateFile, "is out of date by this machine's clock");
        if (RoleOf(Certificate) != role)
            throw KeySet.Damaged(certificateFile, $"was not issued for this role by a CA in {KeySet.AuthoritiesFile}");

        // Windows' TLS cannot use a key that exists only in this process's memory.
        if (OperatingSystem.IsWindows()) Certificate = X509CertificateLoader.LoadPkcs12(Certificate.Export(X509ContentType.Pkcs12), null);
    }

    public KeyRing Ring { get; }

    /// <summary>This pod's link certificate, with its private key, for either end of a TLS connection.</summary>
    public X509Certificate2 Certificate { get; }

    /// <summary>Fails with <see cref="KeysException"/>.</summary>
    public static TierKeys Load(string directory, LinkRole role)
    {
        try
        {
            // The kubelet swaps all files at once, and every change alters the ring, which is read first. So if the
            // ring is still the same afterwards, the other files belong to it.
            for (int read = 0; read < MaxReads; read++)
            {
                try
                {
                    Dictionary<string, string> files = KeySet.FilesOf(role).ToDictionary(name => name, name => Read(directory, name));
                    if (Read(directory, KeySet.RingFile) == files[KeySet.RingFile]) return new TierKeys(files, role);
                }
                catch (KeysException missing) when (missing.InnerException is IOException && read < MaxReads - 1)
                {
                    // A path can lead into the old version of the mount just as the kubelet deletes that.
                }
            }

            throw new KeysException($"{KeySet.RingFile} keeps changing; stop whatever is writing to it");
        }
        catch (KeysException fault)
        {
            throw new KeysException(Path.Join(directory, fault.Message), fault.InnerException);
        }
    }

    /// <summary>Null unless one of the tier's CAs issued the certificate and it is in date. Host names play no part.</summary>
    public LinkRole? RoleOf(X509Certificate2 peer) => LinkCertificates.RoleOf(peer, _authorities, DateTimeOffset.UtcNow);

    private static string Read(string directory, string name)
    {
        try
        {
            using FileStream file = File.OpenRead(Path.Join(directory, name));
            if (file.Length > MaxFileBytes) throw KeySet.Damaged(name, "is larger than 1 MiB");
            using var reader = new StreamReader(file);
            return reader.ReadToEnd();
        }
        catch (IOException fault) when (fault is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new KeysException($"{name} is missing; copy the tier's keys there, or make new ones with 'edgetier keys init'", fault);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new KeysException($"{name} cannot be read; make it a file that this user may read", fault);
        }
    }
}
