using System.Text;
using EdgeTier.Link.Keys;

namespace EdgeTier.Link;

/// <summary>One run of one edge or registrar.</summary>
/// <param name="role">What it is.</param>
/// <param name="name">The same after a restart. See <see cref="IsValidName"/>.</param>
/// <param name="boot">When it started, in Unix milliseconds.</param>
public sealed class NodeIdentity(LinkRole role, string name, long boot)
{
    public const int MaxNameLength = 63;

    private readonly byte[] _nameBytes = Encoding.ASCII.GetBytes(name);

    public LinkRole Role => role;

    public string Name => name;

    public ReadOnlySpan<byte> NameBytes => _nameBytes;

    public long Boot => boot;

    public string Host { get; } = HostOf(name);

    /// <summary>Stands for a node in the Via and Record-Route of hops inside the tier. Nobody can resolve it (RFC 2606).</summary>
    public static string HostOf(string name) => name + ".invalid";

    /// <summary>The name goes into headers, logs and labels, so it is held to the shape of a host name.</summary>
    public static bool IsValidName(string name) =>
        name.Length <= MaxNameLength
        && name.Split('.').All(label => label is [not '-', ..] and [.., not '-'] && label.All(c => char.IsAsciiLetterOrDigit(c) || c == '-'));
}
