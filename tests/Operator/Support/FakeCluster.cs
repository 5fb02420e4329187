using System.Net;
using System.Text.Json.Nodes;
using System.Web;
using EdgeTier.Cli.Hosting;
using EdgeTier.Operator.Api;
using EdgeTier.Operator.Reconciling;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using EdgeTier.Operator.Rollouts;
using k8s;
using k8s.Models;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace EdgeTier.Tests.Operator.Support;

/// <summary>An API server that only stores objects, under the real reconciler. Tests play the part of Kubernetes's controllers.</summary>
internal sealed class FakeCluster : IDisposable
{
    private const string Namespace = "voice";

    private readonly Dictionary<string, JsonObject> _objects = [];
    private readonly PodReports _reports = new();
    private readonly Kubernetes _client;
    private readonly EdgeProxyReconciler _reconciler;

    public FakeCluster()
    {
        _client = new(new KubernetesClientConfiguration { Host = "http://cluster.invalid" }, new Server(this));
        var api = new KubeApi(_client);
        _reconciler = new(new(api, Sample.Facts, PodInputs.Checks, _reports, new EventRecorder(api, Time, NullLogger.Instance), Time));
    }

    public FakeTimeProvider Time { get; } = new(Sample.Now);

    /// <summary>Sees each object that is sent whole. It may change it, or say why it is refused.</summary>
    public Func<JsonObject, string?> Admission { get; set; } = _ => null;

    /// <summary>Gives the EdgeProxy <c>edge</c> this spec, and reconciles it.</summary>
    public Task<EdgeProxyStatus> ApplyAsync(string spec)
    {
        var edge = (EdgeProxyResource)Sample.Edge($"externalRegistrar: 'sip:pbx:5060', {spec}").Owner;
        edge.Status = Find<EdgeProxyResource>("edge")?.Status;
        Put(edge);
        return ReconcileAsync();
    }

    /// <param name="meanwhile">What happens after the resource has been read.</param>
    public async Task<EdgeProxyStatus> ReconcileAsync(Action? meanwhile = null)
    {
        EdgeProxyResource edge = Find<EdgeProxyResource>("edge")!;
        meanwhile?.Invoke();
        await _reconciler.ReconcileAsync(edge, TestContext.Current.CancellationToken);
        return Find<EdgeProxyResource>("edge")!.Status!;
    }

    /// <summary>Makes a pod from the StatefulSet's template. It serves, but has no address at which to report its keys.</summary>
    public void Start(string name)
    {
        V1StatefulSet set = Find<V1StatefulSet>("edge")!;
        V1Pod pod = Sample.Pod(name, set.Status.UpdateRevision);
        foreach ((string label, string value) in set.Spec.Template.Metadata.Labels) pod.SetLabel(label, value);
        pod.Metadata.NamespaceProperty = Namespace;
        pod.Metadata.Annotations = set.Spec.Template.Metadata.Annotations;
        pod.Metadata.OwnerReferences = [new() { ApiVersion = set.ApiVersion, Kind = set.Kind, Name = set.Name(), Uid = set.Uid() }];
        pod.Spec.Containers = set.Spec.Template.Spec.Containers;
        Put(pod);
    }

    public T? Find<T>(string name) where T : class => _objects.GetValueOrDefault(PathOf<T>(name))?.To<T>();

    public void SetStatus<T>(string name, string status) => _objects[PathOf<T>(name)]["status"] = Yaml.Read(status);

    public JsonNode MetadataOf<T>(string name) => _objects[PathOf<T>(name)]["metadata"]!;

    public void Delete<T>(string name) => _objects.Remove(PathOf<T>(name));

    public void Dispose()
    {
        _client.Dispose();
        _reports.Dispose();
    }

    private static string PathOf<T>(string name) => $"/{ApiKind.Of<T>().Path(Namespace, name)}";

    private void Put<T>(T item) where T : IMetadata<V1ObjectMeta> => _objects[PathOf<T>(item.Name())] = Json.From(item);

    private JsonNode? Answer(string method, string path, string? selector, string? type, JsonNode? body) => (method, type) switch
    {
        ("GET", _) when selector is not null => List(path, selector),
        ("GET", _) => _objects.GetValueOrDefault(path),
        ("DELETE", _) => _objects.Remove(path, out JsonObject? gone) ? gone : null,
        ("POST", _) => Store($"{path}/{body!["metadata"]!["name"]}", body.AsObject()),
        (_, "application/json-patch+json") => _objects[path[..^"/status".Length]]["status"] = body![1]!["value"]!.DeepClone(),
        (_, "application/strategic-merge-patch+json") => Patch(_objects[path], body!.AsObject()),
        _ => Store(path, body!.AsObject()),
    };

    private JsonObject List(string path, string selector) => new()
    {
        ["items"] = new JsonArray([.. _objects
            .Where(item => item.Key.StartsWith($"{path}/", StringComparison.Ordinal))
            .Where(item => selector.Split(',').Select(term => term.Split('=')).All(term => (string?)item.Value["metadata"]!["labels"]?[term[0]] == term[1]))
            .Select(item => item.Value.DeepClone())]),
    };

    private static JsonObject Patch(JsonObject item, JsonObject patch)
    {
        Overlay.Merge(item, patch);
        return item;
    }

    private JsonObject Store(string path, JsonObject item)
    {
        JsonObject? old = _objects.GetValueOrDefault(path);
        item["metadata"]!["uid"] = path;
        item["metadata"]!["creationTimestamp"] = old?["metadata"]!["creationTimestamp"]?.DeepClone() ?? $"{Time.GetUtcNow():s}Z";
        item["status"] = (string?)item["kind"] == V1StatefulSet.KubeKind
            ? new JsonObject { ["updateRevision"] = Json.Fingerprint(item["spec"]!["template"]!.ToJsonString()) }
            : old?["status"]?.DeepClone();
        return _objects[path] = item;
    }

    private sealed class Server(FakeCluster cluster) : DelegatingHandler
    {
        protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            JsonNode? body = request.Content is null ? null : JsonNode.Parse(await request.Content.ReadAsStringAsync(cancellationToken));
            string? refusal = request.Method != HttpMethod.Delete && body is JsonObject whole && whole["spec"] is not null ? cluster.Admission(whole) : null;
            if (refusal is not null) return new(HttpStatusCode.Forbidden) { Content = new StringContent(refusal) };
            JsonNode? answer = request.RequestUri!.Query.Contains("dryRun=All", StringComparison.Ordinal) ? body : cluster.Answer(
                request.Method.Method,
                request.RequestUri.AbsolutePath,
                HttpUtility.ParseQueryString(request.RequestUri.Query)["labelSelector"],
                request.Content?.Headers.ContentType?.MediaType,
                body);
            return new(answer is null ? HttpStatusCode.NotFound : HttpStatusCode.OK) { Content = new StringContent(answer?.ToJsonString() ?? "{}") };
        }
    }
}
