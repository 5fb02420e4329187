using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using EdgeTier.Operator.Rendering;
using k8s.Models;

namespace EdgeTier.Operator.Rollouts;

/// <summary>Asks pods how they are.</summary>
internal sealed class PodReports : IDisposable
{
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false })
    {
        Timeout = TimeSpan.FromSeconds(3),
        MaxResponseContentBufferSize = 64 * 1024,
    };

    /// <summary>By pod name. A pod that does not answer is left out.</summary>
    public async Task<IReadOnlyDictionary<string, PodReport>> AskAsync(IEnumerable<V1Pod> pods, CancellationToken token)
    {
        (string Name, PodReport? Report)[] answers = await Task.WhenAll(pods.Select(async pod => (pod.Name(), await AskAsync(pod, token))));
        return answers.Where(answer => answer.Report is not null).ToDictionary(answer => answer.Name, answer => answer.Report!);
    }

    public void Dispose() => _http.Dispose();

    private async Task<PodReport?> AskAsync(V1Pod pod, CancellationToken token)
    {
        V1ContainerPort? admin = pod.Spec.Containers.SelectMany(container => container.Ports ?? []).FirstOrDefault(port => port.Name == PodTemplate.AdminPort);
        if (!pod.IsRunning || admin is null || !IPAddress.TryParse(pod.Status.PodIP, out IPAddress? address)) return null;
        try
        {
            return await _http.GetFromJsonAsync<PodReport>($"http://{new IPEndPoint(address, admin.ContainerPort)}/status", token);
        }
        catch (Exception fault) when (fault is HttpRequestException or JsonException or IOException or OperationCanceledException && !token.IsCancellationRequested)
        {
            return null;
        }
    }
}
