using System.Diagnostics;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Tracing;

/// <summary>
/// Makes a span of each transaction. A forwarded request names the one that it came from in its second Via, which is how
/// a span finds its parent without the proxy's help. Between pods the context goes beside the message, never inside it,
/// so no phone can start, join or see a trace. Used on the loop.
/// </summary>
/// <param name="source">Where spans go.</param>
/// <param name="nameOf">What to call a flow.</param>
public sealed class SipTracer(ActivitySource source, Func<Flow, string> nameOf)
{
    private const int MaxText = 256;

    // Each holds pending transactions only, and those have their own limit.
    private readonly Dictionary<ServerTransaction, (Activity? Span, string Key)> _received = [];
    private readonly Dictionary<string, Activity> _parents = [];
    private readonly Dictionary<ClientTransaction, Activity> _sent = [];

    /// <summary>A flow that the request would have tried, had it not been known to be dead.</summary>
    public void OnSkipped(ServerTransaction transaction, string flow, string why)
    {
        if (_received.GetValueOrDefault(transaction).Span is { } parent && Start(transaction.Method, ActivityKind.Client, parent.Context) is { } span)
            End(span.SetTag("edgetier.flow", flow), why);
    }

    internal void OnReceived(ServerTransaction transaction)
    {
        SipMessage request = transaction.Request;
        _ = ActivityContext.TryParse(transaction.Flow.TraceParent, null, isRemote: true, out ActivityContext parent);
        if (Start(request.Method, ActivityKind.Server, parent) is not { } span) return;
        string key = KeyOf(request, request.TopVia);
        _received[transaction] = (span, key);
        _parents[key] = span;
        if (!span.IsAllDataRequested) return;
        span.SetTag("sip.call_id", Cut(request.CallId.AsString()))
            .SetTag("sip.from", Cut(AddressOfRecord.Of(request.From.Uri)))
            .SetTag("sip.to", Cut(AddressOfRecord.Of(request.To.Uri)))
            .SetTag("edgetier.flow", nameOf(transaction.Flow));
    }

    internal void OnResponded(ServerTransaction transaction, int status) => Note(_received.GetValueOrDefault(transaction).Span, status);

    internal void OnSettled(ServerTransaction transaction)
    {
        if (!_received.Remove(transaction, out (Activity? Span, string Key) entry)) return;
        _parents.Remove(entry.Key);
        End(entry.Span!, entry.Span!.GetTagItem("sip.status_code") is null ? "Timeout" : null);
    }

    internal void OnSending(ClientTransaction transaction)
    {
        transaction.Flow.TraceParent = null;
        if (SipMessage.Parse(transaction.Request) is not { IsFromFirstHop: false } request
            || !_parents.TryGetValue(KeyOf(request, new Via(request.Values(HeaderName.Via)[1])), out Activity? parent)
            || Start(request.Method, ActivityKind.Client, parent.Context) is not { } span)
        {
            return;
        }

        _sent[transaction] = span;
        transaction.Flow.TraceParent = span.Id;
        if (span.IsAllDataRequested) span.SetTag("edgetier.flow", nameOf(transaction.Flow));
    }

    internal void OnResponse(ClientTransaction transaction, int status)
    {
        Note(_sent.GetValueOrDefault(transaction), status);
        if (status >= 200 && _sent.Remove(transaction, out Activity? span)) End(span, null);
    }

    internal void OnFailed(ClientTransaction transaction, TransactionFailure failure)
    {
        if (_sent.Remove(transaction, out Activity? span)) End(span, failure.ToString());
    }

    private static string KeyOf(SipMessage request, Via via) => $"{request.Method} {request.CSeq} {via.Branch.AsString()} {request.CallId.AsString()}";

    private static string Cut(string text) => text.Length <= MaxText ? text : text[..MaxText];

    /// <summary>A challenge, a busy phone and a cancelled call are SIP at work, and not errors.</summary>
    private static void Note(Activity? span, int status)
    {
        if (span is not { IsAllDataRequested: true }) return;
        if (status >= 200) span.SetTag("sip.status_code", status);
        else if (!span.Events.Any(seen => seen.Name == $"{status}")) span.AddEvent(new ActivityEvent($"{status}"));
        if (status is 408 or 430 or 480 or (>= 500 and < 600)) span.SetStatus(ActivityStatusCode.Error, $"{status}");
    }

    private static void End(Activity span, string? error)
    {
        if (error is not null) span.SetTag("error.type", error).SetStatus(ActivityStatusCode.Error, error);
        span.Stop();
    }

    /// <summary>One thread serves many requests in a turn, so no span may be left as its current one.</summary>
    private Activity? Start(SipMethod method, ActivityKind kind, ActivityContext parent)
    {
        Activity.Current = null;
        Activity? span = source.StartActivity(method.Name, kind, parent);
        Activity.Current = null;
        return span;
    }
}
