using System.Collections;
using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using EdgeTier.Operator.Api;

namespace EdgeTier.Tests.Operator.Resources;

/// <summary>The OpenAPI schema of a C# type, from its attributes and initial values.</summary>
internal static class Schema
{
    /// <param name="type">Its type.</param>
    /// <param name="initial">An instance whose values are the defaults; null for none.</param>
    public static JsonObject OfObject(Type type, object? initial)
    {
        JsonObject properties = [];
        JsonArray required = [];
        foreach (PropertyInfo property in type.GetProperties().OrderBy(property => property.DeclaringType != type).ThenBy(property => property.MetadataToken))
        {
            string name = JsonNamingPolicy.CamelCase.ConvertName(property.Name);
            bool needed = property.IsDefined(typeof(RequiredAttribute));
            if (needed) required.Add(name);
            properties[name] = OfProperty(property, initial is null || needed ? null : property.GetValue(initial), initial is not null);
        }

        JsonObject schema = new() { ["type"] = "object", ["properties"] = properties };
        if (required.Count > 0) schema["required"] = required;
        return schema;
    }

    private static JsonObject OfProperty(PropertyInfo property, object? initial, bool withDefaults)
    {
        JsonObject schema = OfType(property.PropertyType, initial, withDefaults);
        schema.Insert(0, "description", property.GetCustomAttribute<DescriptionAttribute>()?.Description
            ?? throw new InvalidOperationException($"{property.DeclaringType}.{property.Name} has no description."));
        JsonNode value = schema["items"] ?? schema;
        string unit = value == schema ? "Length" : "Items";
        foreach (ValidationAttribute rule in property.GetCustomAttributes<ValidationAttribute>())
        {
            if (rule is RangeAttribute range) (value["minimum"], value["maximum"]) = ((int)range.Minimum, (int)range.Maximum);
            if (rule is RegularExpressionAttribute expression) value["pattern"] = expression.Pattern;
            if (rule is AllowedValuesAttribute allowed) value["enum"] = ToJson(allowed.Values);
            if (rule is MinLengthAttribute least) schema[$"min{unit}"] = least.Length;
            if (rule is MaxLengthAttribute most) schema[$"max{unit}"] = most.Length;
        }

        if (property.Name == "Conditions") (schema["x-kubernetes-list-type"], schema["x-kubernetes-list-map-keys"]) = ("map", new JsonArray("type"));
        if (initial is not (null or false) && (initial is not ICollection items || items.Count > 0))
            schema["default"] = schema.ContainsKey("properties") ? new JsonObject() : WithoutFalse(ToJson(initial));
        return schema;
    }

    private static JsonObject OfType(Type type, object? initial, bool withDefaults)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (type == typeof(string)) return new() { ["type"] = "string" };
        if (type == typeof(bool)) return new() { ["type"] = "boolean" };
        if (type == typeof(int) || type == typeof(long)) return new() { ["type"] = "integer", ["format"] = type == typeof(int) ? "int32" : "int64" };
        if (type == typeof(DateTimeOffset)) return new() { ["type"] = "string", ["format"] = "date-time" };
        if (type == typeof(JsonObject)) return new() { ["type"] = "object", ["x-kubernetes-preserve-unknown-fields"] = true };
        if (type == typeof(IReadOnlyDictionary<string, string>))
            return new() { ["type"] = "object", ["additionalProperties"] = OfType(typeof(string), null, false) };
        if (type.IsEnum) return new() { ["type"] = "string", ["enum"] = ToJson(Enum.GetValues(type)) };
        if (type.IsGenericType) return new() { ["type"] = "array", ["items"] = OfType(type.GenericTypeArguments[0], null, withDefaults) };
        return OfObject(type, withDefaults ? initial ?? Activator.CreateInstance(type) : null);
    }

    private static JsonNode ToJson(object value) => Json.From(new { value })["value"]!.DeepClone();

    private static JsonNode WithoutFalse(JsonNode value)
    {
        foreach (JsonObject item in (value as JsonArray ?? []).OfType<JsonObject>())
        {
            foreach (string name in item.Where(field => field.Value?.GetValueKind() == JsonValueKind.False).Select(field => field.Key).ToList()) item.Remove(name);
        }

        return value;
    }
}
