using System.Net;
using System.Net.Http.Headers;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using EdgeTier.Operator.Resources;
using k8s;
using k8s.Models;
using Prometheus;

namespace EdgeTier.Operator.Api;

/// <summary>
/// The API's verbs for any kind, over KubernetesClient's connection and credentials. Its generated methods are one for
/// each kind and verb, and none of them watches metadata alone. Every refusal is an <see cref="ApiException"/>.
/// </summary>
internal sealed class KubeApi(Kubernetes client)
{
    private static readonly Counter Writes = Metrics.CreateCounter(
        "edgetier_operator_writes_total", "Requests that the operator made to change an object, its lease aside.");

    public async Task<JsonObject?> GetAsync(string path, CancellationToken token)
    {
        try { return await SendAsync(HttpMethod.Get, path, null, token); }
        catch (ApiException refusal) when (refusal.Status == HttpStatusCode.NotFound) { return null; }
    }

    public async Task<T?> GetAsync<T>(string? space, string name, CancellationToken token) where T : class =>
        (await GetAsync(ApiKind.Of<T>().Path(space, name), token))?.To<T>();

    public async Task<IReadOnlyList<T>> ListAsync<T>(string space, string selector, CancellationToken token)
    {
        JsonObject list = await SendAsync(HttpMethod.Get, $"{ApiKind.Of<T>().Path(space)}?labelSelector={Uri.EscapeDataString(selector)}", null, token);
        return [.. list["items"]!.AsArray().Select(item => item!.To<T>())];
    }

    public Task<JsonObject> CreateAsync<T>(T item, CancellationToken token) where T : IMetadata<V1ObjectMeta> =>
        WriteAsync(HttpMethod.Post, ApiKind.Of<T>().Path(item.Namespace()), Json.From(item), "application/json", token);

    /// <summary>Fails as <see cref="CreateAsync"/> would, and stores nothing.</summary>
    public Task DryRunAsync<T>(T item, CancellationToken token) where T : IMetadata<V1ObjectMeta> => SendAsync(
        HttpMethod.Post, $"{ApiKind.Of<T>().Path(item.Namespace())}?dryRun=All", new StringContent(Json.From(item).ToJsonString(), new MediaTypeHeaderValue("application/json")), token);

    /// <summary>Fails with 409 if the object has changed since it was read.</summary>
    public Task<JsonObject> ReplaceAsync<T>(T item, CancellationToken token) where T : IMetadata<V1ObjectMeta> =>
        WriteAsync(HttpMethod.Put, ApiKind.Of<T>().Path(item.Namespace(), item.Name()), Json.From(item), "application/json", token);

    public Task<JsonObject> ApplyAsync(string path, JsonObject item, bool force, CancellationToken token) =>
        WriteAsync(HttpMethod.Patch, force ? $"{path}?force=true" : path, item, "application/apply-patch+yaml", token);

    /// <summary>A strategic merge patch, which only built-in kinds take.</summary>
    public async Task<T> PatchAsync<T>(T item, object patch, CancellationToken token) where T : IMetadata<V1ObjectMeta> => (await WriteAsync(
        HttpMethod.Patch, ApiKind.Of<T>().Path(item.Namespace(), item.Name()), Json.From(patch), "application/strategic-merge-patch+json", token)).To<T>();

    /// <summary>Replaces the status, whatever has happened to the spec meanwhile, unless the object itself was replaced.</summary>
    public Task SetStatusAsync<T>(T item, object status, CancellationToken token) where T : IMetadata<V1ObjectMeta>
    {
        JsonArray patch = [Json.From(new { op = "test", path = "/metadata/uid", value = item.Uid() }), Json.From(new { op = "add", path = "/status", value = status })];
        return WriteAsync(HttpMethod.Patch, $"{ApiKind.Of<T>().Path(item.Namespace(), item.Name())}/status", patch, "application/json-patch+json", token);
    }

    /// <summary>Deletes this very object, never a successor of the same name.</summary>
    public async Task DeleteAsync<T>(T item, CancellationToken token, long? graceSeconds = null) where T : IMetadata<V1ObjectMeta>
    {
        JsonObject options = Json.From(new V1DeleteOptions { GracePeriodSeconds = graceSeconds, Preconditions = new() { Uid = item.Uid() } });
        try
        {
            await WriteAsync(HttpMethod.Delete, ApiKind.Of<T>().Path(item.Namespace(), item.Name()), options, "application/json", token);
        }
        catch (ApiException refusal) when (refusal.Status is HttpStatusCode.NotFound or HttpStatusCode.Conflict)
        {
            // It has gone already.
        }
    }

    /// <summary>The events of one watch request, each with its object's metadata only.</summary>
    public async IAsyncEnumerable<(string Type, V1ObjectMeta Metadata)> WatchAsync(string path, [EnumeratorCancellation] CancellationToken token)
    {
        using HttpResponseMessage response = await OpenAsync(
            HttpMethod.Get, path, null, "application/json;as=PartialObjectMetadata;g=meta.k8s.io;v=v1", token);
        using var lines = new StreamReader(await response.Content.ReadAsStreamAsync(token));
        while (await lines.ReadLineAsync(token) is { } line)
        {
            JsonNode change = JsonNode.Parse(line)!, item = change["object"]!;
            string type = (string)change["type"]!;
            if (type == "ERROR") throw new ApiException((HttpStatusCode)((int?)item["code"] ?? 500), (string?)item["message"] ?? "the watch failed");
            yield return (type, item["metadata"]!.To<V1ObjectMeta>());
        }
    }

    private Task<JsonObject> WriteAsync(HttpMethod method, string path, JsonNode body, string type, CancellationToken token)
    {
        Writes.Inc();
        var content = new StringContent(body.ToJsonString(), new MediaTypeHeaderValue(type));
        return SendAsync(method, $"{path}{(path.Contains('?') ? '&' : '?')}fieldManager={Names.Manager}", content, token);
    }

    private async Task<JsonObject> SendAsync(HttpMethod method, string path, HttpContent? content, CancellationToken token)
    {
        using HttpResponseMessage response = await OpenAsync(method, path, content, "application/json", token);
        return JsonNode.Parse(await response.Content.ReadAsStringAsync(token))!.AsObject();
    }

    private async Task<HttpResponseMessage> OpenAsync(HttpMethod method, string path, HttpContent? content, string accept, CancellationToken token)
    {
        using var request = new HttpRequestMessage(method, $"{client.BaseUri.AbsoluteUri.TrimEnd('/')}/{path}") { Content = content, Version = HttpVersion.Version20 };
        request.Headers.TryAddWithoutValidation("Accept", accept);
        if (client.Credentials is { } credentials) await credentials.ProcessHttpRequestAsync(request, token);
        HttpResponseMessage response = await client.HttpClient.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, token);
        if (response.IsSuccessStatusCode) return response;
        using (response) throw new ApiException(response.StatusCode, MessageOf(await response.Content.ReadAsStringAsync(token)));
    }

    private static string MessageOf(string body)
    {
        try { return KubernetesJson.Deserialize<V1Status>(body)?.Message ?? body; }
        catch (JsonException) { return body; }
    }
}
