using System.CommandLine;
using System.Net;
using EdgeTier.Registrar;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Options;

/// <summary>The options that become <see cref="RegistrarOptions"/>.</summary>
internal static class RegistrarSettings
{
    private const int Week = 7 * 86_400;

    private static readonly RegistrarOptions Usual = new() { Domains = [] };

    private static readonly Setting<string> Domain = new("--domain", "DOMAIN", "A SIP domain to serve. Repeats.", text => Values.Host(text.TrimEnd('.')));
    private static readonly Setting<IPNetwork> Trust = new("--trust", "CIDR", "PBXs and trunks that may call users without logging in. Repeats.", Networks.Parse);
    private static readonly Setting<IPNetwork> TrustEdge = new("--trust-edge", "CIDR", "Other vendors' edges, whose Path is followed. Their phones still log in. Repeats.", Networks.Parse);
    private static readonly Switch AllowAnonymous = new("--allow-anonymous", "Let strangers call local users. They are never relayed.");
    private static readonly Switch Sha256 = new("--digest-sha256", "Offer SHA-256 before MD5. Some phones then fail to log in.");
    private static readonly Setting<int> MinExpires = new("--min-expires", "SECONDS", "Shorter registrations get 423.", Values.Number(1, 3600), $"{Usual.MinExpires}");
    private static readonly Setting<int> MaxExpires = new("--max-expires", "SECONDS", "Longer registrations are cut to this.", Values.Number(1, Week), $"{Usual.MaxExpires}");
    private static readonly Setting<int> MaxBindings = new("--max-bindings", "N", "How many bindings one user may have.", Values.Number(1, 200), $"{Usual.MaxBindings}");
    private static readonly Setting<PeerUri> Upstream = new("--upstream", "URI", "A PBX or trunk: sip:HOST:PORT[;transport=T][;priority=N][;weight=N]. Repeats.", PeerUri.Parse);
    private static readonly Setting<string> Voicemail = new("--voicemail", "URI", "Where calls go on busy, no answer or unreachable.", ReadVoicemail);
    private static readonly Setting<int> NoAnswer = new("--no-answer-timeout", "SECONDS", "How long phones ring before voicemail, or a lower q-value.", Values.Number(1, 180), $"{Usual.NoAnswerTimeout}");

    public static IEnumerable<Setting> All => [Domain, Trust, TrustEdge, AllowAnonymous, Sha256, MinExpires, MaxExpires, MaxBindings, Upstream, Voicemail, NoAnswer];

    public static RegistrarOptions Read(ParseResult line, List<Listener> listeners)
    {
        var options = new RegistrarOptions
        {
            Domains = Domain.All(line, required: true),
            TrustedPeers = Trust.All(line),
            TrustedEdges = TrustEdge.All(line),
            AllowAnonymous = AllowAnonymous.IsOn(line),
            OfferSha256 = Sha256.IsOn(line),
            MinExpires = MinExpires.Get(line),
            MaxExpires = MaxExpires.Get(line),
            MaxBindings = MaxBindings.Get(line),
            FlowTimer = NodeSettings.FlowTimer.Find(line),
            SourceRate = NodeSettings.SourceRate.Get(line),
            Upstreams = Upstream.All(line),
            Voicemail = Voicemail.Find(line),
            NoAnswerTimeout = NoAnswer.Get(line),
        };

        if (options.MaxExpires < options.MinExpires) throw MaxExpires.Error($"{options.MaxExpires}", $"it is below --min-expires, {options.MinExpires}; raise it or lower that");
        foreach (PeerUri upstream in options.Upstreams) Peers.RequireListener(Upstream, upstream, listeners);
        if (options.Voicemail is { } voicemail) Peers.RequireListener(Voicemail, PeerUri.Parse(voicemail), listeners);
        return options;
    }

    private static string ReadVoicemail(string text)
    {
        _ = PeerUri.Parse(text);
        return text.Contains('?') ? throw new FormatException("leave out the headers that follow the question mark") : text;
    }
}
