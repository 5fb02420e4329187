using System.Buffers;
using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Gruu;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Routing;

/// <summary>
/// History-Info (RFC 7044 §9): where a request has been sent, and why it did not stay. A device has one entry however
/// many flows it is tried over, and servers have one for each Request-URI.
/// </summary>
internal sealed class History
{
    private const int MaxIndexLength = 128;

    private static readonly SearchValues<byte> IndexBytes = SearchValues.Create("0123456789."u8);

    private readonly List<Entry> _entries = new(1);
    private readonly byte[] _requested;
    private readonly byte[] _received = [];
    private readonly bool _hasEntryForRequested;
    private readonly bool _isPrivate;
    private readonly bool _isWantedBack;

    /// <summary>The index of the entry for the Request-URI as it arrived.</summary>
    private readonly string _index = "1";

    public History(SipMessage request)
    {
        _requested = request.RequestUriText.ToArray();
        _isPrivate = TrustBoundary.HidesHistory(request);

        // The Contact would give away whose a temporary GRUU is (RFC 5627 §3.1.2).
        _isWantedBack = (request.Has(HeaderName.HistoryInfo) || request.Values(HeaderName.Supported).Contains("histinfo"u8)) && !GruuName.IsTemporary(request.RequestUri);
        if (!request.Has(HeaderName.HistoryInfo)) return;

        using var received = SipWriter.Rent();
        foreach (ReadOnlySpan<byte> value in request.Values(HeaderName.HistoryInfo))
        {
            received.Write($"{value}, ");
            var entry = new NameAddress(value);
            ReadOnlySpan<byte> index = entry.Parameters["index"u8];
            if (index.Length is 0 or > MaxIndexLength || index.ContainsAnyExcept(IndexBytes)) continue;

            // §10.3: a zero marks the hop that retargeted without saying so.
            _hasEntryForRequested = new SipUri(entry.Uri.WithoutHeaders).IsEquivalentTo(request.RequestUri);
            _index = index.AsString() + (_hasEntryForRequested ? "" : ".0.1");
        }

        _received = received.Written.ToArray();
    }

    /// <summary>§9.2.</summary>
    public void AddTo(MessageEditor request, Branch branch, Target target)
    {
        // §10.4: the same user at a Contact, another user, or no change of target.
        var entry = new Entry(branch, target.Uri ?? _requested, target.Binding is not null ? "rc" : target.Uri is not null ? "mp" : "np");
        int last = _entries.FindLastIndex(known => known.Branch == branch);
        if (last >= 0 && branch is PeerBranch servers && !_entries[last].Uri.AsSpan().SequenceEqual(entry.Uri))
        {
            _entries[last] = _entries[last] with { LeftFor = servers.LastFailure };
            last = -1;
        }

        if (last >= 0) _entries[last] = entry;
        else _entries.Add(entry);

        if (_isPrivate && !target.Party.IsTrusted) return;
        using SipWriter ours = Write(SipWriter.Rent(), branch);
        request.Append(HeaderName.HistoryInfo, $"{ours.Written}");
    }

    /// <summary>§9.4. A response that brings history of its own already holds ours.</summary>
    public void AddTo(MessageEditor response, Branch? branch, bool toTrusted)
    {
        if (TrustBoundary.HidesHistory(response.Message)) return;
        if (!_isWantedBack || (_isPrivate && !toTrusted))
        {
            response.Remove(HeaderName.HistoryInfo);
        }
        else if (!response.Message.Has(HeaderName.HistoryInfo))
        {
            using SipWriter all = Write(SipWriter.Rent().Write(_received), branch);
            response.Append(HeaderName.HistoryInfo, $"{all.Written}");
        }
    }

    /// <summary>The entries of the branches that have failed, each with its Reason (§10.2), and that of the current one.</summary>
    private SipWriter Write(SipWriter output, Branch? current)
    {
        string separator = _hasEntryForRequested ? "" : ", ";
        if (!_hasEntryForRequested) output.Write($"<{_requested}>;index={_index}");
        for (int i = 0; i < _entries.Count; i++)
        {
            (Branch branch, byte[] uri, string relation, int? leftFor) = _entries[i];
            int status = leftFor ?? branch.Status;
            if (branch != current && status < 300) continue;
            output.Write($"{separator}<{uri}");

            // A branch that we cancelled timed out.
            if (status >= 300 && new SipUri(uri).IsSip) output.Write($"?Reason=SIP%3Bcause%3D{(status == 487 ? 408 : status)}");
            output.Write($">;index={_index}.{i + 1};{relation}={_index}");
            separator = ", ";
        }

        return output;
    }

    /// <summary><c>LeftFor</c> is the status for which its branch went on to another URI.</summary>
    private readonly record struct Entry(Branch Branch, byte[] Uri, string Relation, int? LeftFor = null);
}
