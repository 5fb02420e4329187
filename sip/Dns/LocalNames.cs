using System.Net;

namespace EdgeTier.Sip.Dns;

/// <summary>
/// What hosts(5) and resolv.conf(5) add to DNS. The C library would apply them too, but it holds a thread for as long
/// as a slow name takes.
/// </summary>
internal sealed class LocalNames
{
    private readonly Dictionary<string, IPAddress[]> _hosts = new(StringComparer.OrdinalIgnoreCase);
    private readonly string[] _search = [];
    private readonly int _dots = 1;

    public LocalNames(string hosts, string resolvConf)
    {
        foreach (string[] words in Lines(hosts))
        {
            if (words is not [string text, .. string[] names] || !IPAddress.TryParse(text, out IPAddress? address)) continue;
            foreach (string name in names) _hosts[name] = [.. _hosts.GetValueOrDefault(name, []).Union([address])];
        }

        foreach (string[] words in Lines(resolvConf))
        {
            if (words is ["search" or "domain", .. string[] domains]) _search = [.. domains.Where(domain => domain != ".")];
            if (words is not ["options", ..]) continue;
            foreach (string option in words)
            {
                if (option.Split(':') is ["ndots", string value] && int.TryParse(value, out int dots)) _dots = dots;
            }
        }
    }

    public static LocalNames OfSystem() => new(
        Read(OperatingSystem.IsWindows() ? Path.Join(Environment.SystemDirectory, "drivers", "etc", "hosts") : "/etc/hosts"), Read("/etc/resolv.conf"));

    public IPAddress[]? Find(string name) => _hosts.GetValueOrDefault(name.TrimEnd('.'));

    /// <summary>The full names to try, in order. This is how a Kubernetes Service is found by its short name.</summary>
    public IEnumerable<string> Candidates(string name)
    {
        if (name.EndsWith('.')) return [name];
        IEnumerable<string> searched = _search.Select(domain => $"{name}.{domain}");
        return name.Count('.') >= _dots ? searched.Prepend(name) : searched.Append(name);
    }

    private static string Read(string path)
    {
        try { return File.ReadAllText(path); }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException) { return ""; }
    }

    private static IEnumerable<string[]> Lines(string text) =>
        text.Split('\n').Select(line => line.Split('#', ';')[0].Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries));
}
