using System.Collections.Immutable;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace EdgeTier.Link.Keys;

/// <summary>
/// Every key file of a tier, by name: what a key directory or the key Secret holds. A rotation is
/// <see cref="Publish"/>, <see cref="Activate"/> and <see cref="Retire"/>. Pods that are one step apart work together,
/// so take a step only when every pod has loaded the one before.
/// </summary>
public sealed class KeySet
{
    internal const string RingFile = "keyring.json";
    internal const string AuthoritiesFile = "ca.crt";
    private const string Staged = "next-";

    private readonly ImmutableSortedDictionary<string, string> _files;

    private KeySet(KeyRing ring, ImmutableSortedDictionary<string, string> files)
    {
        Ring = ring;
        _files = files.SetItem(RingFile, KeyRingFormat.Write(ring));
    }

    public KeyRing Ring { get; }

    public IReadOnlyDictionary<string, string> Files => _files;

    /// <summary>The key that is published and does not sign yet.</summary>
    public TierKey? Pending => Ring.Keys[^1].Id == Ring.Active.Id ? null : Ring.Keys[^1];

    /// <summary>When the link certificates in use run out.</summary>
    public DateTimeOffset CertificatesExpire
    {
        get
        {
            using var certificate = X509Certificate2.CreateFromPem(_files[CertificateFile(LinkRole.Edge)]);
            return certificate.NotAfter.ToUniversalTime();
        }
    }

    /// <summary>The files that a pod of this role needs. It should be given no others.</summary>
    public static IReadOnlyList<string> FilesOf(LinkRole role) => [RingFile, AuthoritiesFile, CertificateFile(role), KeyFile(role)];

    public static KeySet Create(DateTimeOffset now)
    {
        var ring = KeyRing.Create(now);
        var none = ImmutableSortedDictionary.Create<string, string>(StringComparer.Ordinal);
        return new KeySet(ring, WithCertificates(none, ring.Active, prefix: ""));
    }

    /// <summary>Fails with <see cref="KeysException"/> when a file is missing or damaged. Expiry is no failure: rotating cures it.</summary>
    public static KeySet Parse(IReadOnlyDictionary<string, string> files)
    {
        string Text(string name) => files.GetValueOrDefault(name) ?? throw Damaged(name, "is missing");

        var set = new KeySet(KeyRingFormat.Read(Text(RingFile)), files.ToImmutableSortedDictionary(StringComparer.Ordinal));
        ReadAuthorities(Text(AuthoritiesFile));
        foreach (LinkRole role in Enum.GetValues<LinkRole>())
        {
            ReadCertificate(CertificateFile(role), KeyFile(role), Text).Dispose();
            if (set.Pending is not null) ReadCertificate(Staged + CertificateFile(role), Staged + KeyFile(role), Text).Dispose();
        }

        return set;
    }

    /// <summary>Step one: a new key and a new CA, which pods accept but do not use yet.</summary>
    public KeySet Publish(DateTimeOffset now)
    {
        if (Pending is not null) throw new InvalidOperationException($"Activate {Pending} first.");
        if (Ring.Keys.Count == KeyRing.MaxKeys) throw new InvalidOperationException("The ring is full; retire a key first.");
        byte id = Ring.Active.Id;
        while (Ring.Find(id) is not null) id = (byte)((id % byte.MaxValue) + 1);
        TierKey key = KeyRing.NewKey(id, now);
        return new KeySet(new KeyRing(Ring.Generation + 1, Ring.Active.Id, [.. Ring.Keys, key]), WithCertificates(_files, key, Staged));
    }

    /// <summary>Step two: the published key signs, and its certificates are the ones that pods present.</summary>
    public KeySet Activate()
    {
        TierKey key = Pending ?? throw new InvalidOperationException("Publish a key first.");
        ImmutableSortedDictionary<string, string> files = _files;
        foreach (string name in _files.Keys.Where(name => name.StartsWith(Staged, StringComparison.Ordinal)))
            files = files.Remove(name).SetItem(name[Staged.Length..], _files[name]);
        return new KeySet(new KeyRing(Ring.Generation + 1, key.Id, Ring.Keys), files);
    }

    /// <summary>Step three: the oldest key and its CA go, and whatever they signed is refused.</summary>
    public KeySet Retire()
    {
        TierKey oldest = Ring.Keys[0];
        if (oldest.Id == Ring.Active.Id) throw new InvalidOperationException("The oldest key still signs.");
        IEnumerable<string> kept = ReadAuthorities(_files[AuthoritiesFile])
            .Where(authority => authority.Subject != LinkCertificates.AuthorityName(oldest.Id))
            .Select(authority => authority.ExportCertificatePem() + "\n");
        return new KeySet(
            new KeyRing(Ring.Generation + 1, Ring.Active.Id, [.. Ring.Keys.Skip(1)]), _files.SetItem(AuthoritiesFile, string.Concat(kept)));
    }

    internal static string CertificateFile(LinkRole role) => $"{LinkCertificates.NameOf(role)}.crt";

    internal static string KeyFile(LinkRole role) => $"{LinkCertificates.NameOf(role)}.key";

    internal static KeysException Damaged(string file, string problem) =>
        new($"{file} {problem}; restore the tier's keys, or make new ones with 'edgetier keys init'");

    internal static X509Certificate2Collection ReadAuthorities(string pem)
    {
        X509Certificate2Collection authorities = [];
        try { authorities.ImportFromPem(pem); }
        catch (CryptographicException) { throw Damaged(AuthoritiesFile, "holds a damaged certificate"); }
        return authorities.Count > 0 ? authorities : throw Damaged(AuthoritiesFile, "holds no certificate");
    }

    internal static X509Certificate2 ReadCertificate(string certificateFile, string keyFile, Func<string, string> text)
    {
        try
        {
            return X509Certificate2.CreateFromPem(text(certificateFile), text(keyFile));
        }
        catch (Exception fault) when (fault is CryptographicException or ArgumentException)
        {
            throw Damaged(certificateFile, $"and {keyFile} are not a certificate and its key");
        }
    }

    private static ImmutableSortedDictionary<string, string> WithCertificates(
        ImmutableSortedDictionary<string, string> files, TierKey key, string prefix)
    {
        using X509Certificate2 authority = LinkCertificates.CreateAuthority(key.Id, key.Created);
        foreach (LinkRole role in Enum.GetValues<LinkRole>())
        {
            (string certificate, string privateKey) = LinkCertificates.Issue(authority, role);
            files = files.SetItem(prefix + CertificateFile(role), certificate).SetItem(prefix + KeyFile(role), privateKey);
        }

        string others = files.TryGetValue(AuthoritiesFile, out string? bundle) ? bundle.TrimEnd() + "\n" : "";
        return files.SetItem(AuthoritiesFile, others + authority.ExportCertificatePem() + "\n");
    }
}
