using EdgeTier.Operator.Api;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s.Models;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Operator.Reconciling;

/// <summary>Tells of a change in the log and in an Event on the resource.</summary>
internal sealed partial class EventRecorder(KubeApi api, TimeProvider time, ILogger log)
{
    public Task TellAsync(Workload workload, string reason, string message, CancellationToken token) =>
        RecordAsync(workload, LogLevel.Information, reason, message, token);

    public Task WarnAsync(Workload workload, string reason, string message, CancellationToken token) =>
        RecordAsync(workload, LogLevel.Warning, reason, message, token);

    private async Task RecordAsync(Workload workload, LogLevel level, string reason, string message, CancellationToken token)
    {
        (string kind, string space, string name) = (workload.Owner.Kind, workload.Namespace, workload.Owner.Name());
        DateTime now = time.GetUtcNow().UtcDateTime;
        Happened(level, kind, space, name, message);
        try
        {
            await api.CreateAsync(
                new Corev1Event
                {
                    Metadata = new() { GenerateName = $"{name}.", NamespaceProperty = space },
                    InvolvedObject = new() { ApiVersion = workload.Owner.ApiVersion, Kind = kind, NamespaceProperty = space, Name = name, Uid = workload.Owner.Uid() },
                    Type = level == LogLevel.Warning ? "Warning" : "Normal",
                    Reason = reason,
                    Message = message,
                    Source = new() { Component = Names.Manager },
                    FirstTimestamp = now,
                    LastTimestamp = now,
                    Count = 1,
                },
                token);
        }
        catch (ApiException refusal)
        {
            Refused(refusal.Message);
        }
    }

    [LoggerMessage("{Kind} {ResourceNamespace}/{Name}: {Change}")]
    private partial void Happened(LogLevel level, string kind, string resourceNamespace, string name, string change);

    [LoggerMessage(LogLevel.Warning, "An Event was refused: {Reason}")]
    private partial void Refused(string reason);
}
