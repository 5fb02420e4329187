using System.ComponentModel;
using System.Reflection;
using System.Text;
using System.Text.Json.Nodes;
using EdgeTier.Operator.Api;
using EdgeTier.Operator.Resources;

namespace EdgeTier.Tests.Operator.Resources;

public sealed class DefinitionTests
{
    private const string FieldsHeading = "\n## Fields of both kinds\n";

    private static readonly JsonObject Registrar = Definition<RegistrarResource, RegistrarSpec, RegistrarStatus>(
        "reg", "{name: Domains, type: string, jsonPath: .spec.domains}, {name: Key, type: integer, jsonPath: .status.activeKey}");

    private static readonly JsonObject EdgeProxy = Definition<EdgeProxyResource, EdgeProxySpec, EdgeProxyStatus>(
        "edge", "{name: Registrar, type: string, jsonPath: .spec.registrar}, {name: Expose, type: string, jsonPath: .spec.expose.mode}");

    [Theory]
    [InlineData("crds")]
    [InlineData("charts/edgetier/definitions")]
    public void The_CRDs_agree_with_the_types(string folder)
    {
        foreach (JsonObject definition in (JsonObject[])[Registrar, EdgeProxy])
            Golden.Check($"{folder}/{definition["metadata"]!["name"]}.yaml", "# Made from operator/Resources by tests/Operator.\n" + Yaml.Write(definition));
    }

    [Fact]
    public void The_reference_agrees_with_the_types()
    {
        Dictionary<string, JsonNode> registrar = Fields(Root(Registrar), "").ToDictionary(), edge = Fields(Root(EdgeProxy), "").ToDictionary();
        var page = new StringBuilder(Golden.Read("docs/resources.md").Split(FieldsHeading)[0]);
        void Table(string heading, IEnumerable<string> paths)
        {
            page.Append(heading).Append("\n| Field | Values | Default | Meaning |\n|---|---|---|---|\n");
            foreach (string path in paths)
            {
                JsonNode field = edge.GetValueOrDefault(path) ?? registrar[path];
                string ours = Default(field), theirs = Default(registrar.GetValueOrDefault(path) ?? field);
                string initial = ours == theirs ? ours : $"EdgeProxy {ours}{(theirs is "" ? "" : $", Registrar {theirs}")}";
                page.Append(string.Join(" | ", $"| `{path}`", Values(field), initial, $"{field["description"]} |\n"));
            }
        }

        Table(FieldsHeading, edge.Keys.Intersect(registrar.Keys));
        Table("\n## Fields of a Registrar\n", registrar.Keys.Except(edge.Keys));
        Table("\n## Fields of an EdgeProxy\n", edge.Keys.Except(registrar.Keys));
        Golden.Check("docs/resources.md", page.ToString());
    }

    [Theory]
    [InlineData("tier")]
    [InlineData("production")]
    [InlineData("external-registrar")]
    public void Every_field_of_an_example_reaches_the_types(string example)
    {
        foreach (JsonObject resource in Sample.Example(example))
            Assert.True(Drift.Holds(Json.From(Sample.Resource(resource).Spec), resource["spec"]), resource.ToJsonString());
    }

    private static JsonObject Definition<TResource, TSpec, TStatus>(string shortName, string columns) where TSpec : new()
    {
        var kind = ApiKind.Of<TResource>();
        string singular = kind.Kind.ToLowerInvariant();
        JsonObject definition = Yaml.Read($$"""
            apiVersion: apiextensions.k8s.io/v1
            kind: CustomResourceDefinition
            metadata: {name: {{kind.Plural}}.{{Names.Group}} }
            spec:
              group: {{Names.Group}}
              scope: Namespaced
              names: {kind: {{kind.Kind}}, plural: {{kind.Plural}}, singular: {{singular}}, shortNames: [{{shortName}}], categories: [edgetier]}
              versions:
                - name: {{Names.Version}}
                  served: true
                  storage: true
                  subresources:
                    status: {}
                    scale: {specReplicasPath: .spec.replicas, statusReplicasPath: .status.replicas, labelSelectorPath: .status.selector}
                  additionalPrinterColumns: [
                    {name: Ready, type: string, jsonPath: '.status.conditions[?(@.type=="Ready")].status'},
                    {name: Serving, type: integer, jsonPath: .status.readyReplicas},
                    {name: Replicas, type: integer, jsonPath: .spec.replicas},
                    {{columns}},
                    {name: Health, type: string, jsonPath: '.status.conditions[?(@.type=="Degraded")].reason'},
                    {name: Progress, type: string, priority: 1, jsonPath: '.status.conditions[?(@.type=="Progressing")].message'},
                    {name: Age, type: date, jsonPath: .metadata.creationTimestamp}]
                  schema:
                    openAPIV3Schema:
                      description: {{typeof(TResource).GetCustomAttribute<DescriptionAttribute>()!.Description}}
                      type: object
                      required: [spec]
                      properties:
                        apiVersion: {type: string}
                        kind: {type: string}
                        metadata:
                          type: object
                          properties:
                            name: {type: string, maxLength: {{Patterns.MaxResourceName}}, pattern: '{{Patterns.ResourceName}}'}
            """);
        JsonNode root = Root(definition);
        root["properties"]!["spec"] = Schema.OfObject(typeof(TSpec), new TSpec());
        root["properties"]!["status"] = Schema.OfObject(typeof(TStatus), null);
        return definition;
    }

    private static JsonNode Root(JsonObject definition) => definition["spec"]!["versions"]![0]!["schema"]!["openAPIV3Schema"]!;

    private static IEnumerable<(string Path, JsonNode Field)> Fields(JsonNode schema, string prefix) =>
        from child in (schema["items"] ?? schema)["properties"]?.AsObject() ?? []
        let path = prefix + child.Key
        let deeper = path is "status.conditions" or "status.replacing" ? [] : Fields(child.Value!, path + (child.Value!["items"] is null ? "." : "[]."))
        from field in deeper.Prepend((Path: path, Field: child.Value!))
        where field.Field["description"] is not null
        select field;

    private static string Values(JsonNode field) =>
        field["enum"] is JsonArray values ? string.Join(", ", values.Select(value => $"`{value}`"))
        : field["minimum"] is { } least ? $"{least} to {field["maximum"]}"
        : field["items"] is not null ? $"list{(field["maxItems"] is { } most ? $", up to {most}" : "")}"
        : $"{field["type"]}";

    private static string Default(JsonNode field) => field["default"] switch
    {
        null or JsonObject => "",
        JsonArray items => string.Join(" and ", items.Select(item => string.Join(' ', item!.AsObject().Select(part => part.Value)))),
        JsonNode value => $"`{value}`",
    };
}
