using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace EdgeTier.Operator.Resources;

internal sealed record TelemetrySpec
{
    [Description("The least severe lines that are logged."), AllowedValues("debug", "info", "warning", "error")]
    public string? LogLevel { get; init; }

    [Description("The form of log lines."), AllowedValues("json", "text")]
    public string LogFormat { get; init; } = "json";

    [Description("URL of an OTLP collector for traces. Set other OTEL_* variables through podTemplate."), RegularExpression("^https?://[!-~]+$")]
    public string? OtlpEndpoint { get; init; }

    [Description("HOST:PORT of a HEP v3 collector, such as Homer, that gets a copy of every SIP message."), RegularExpression(Patterns.HostAndPort)]
    public string? Hep { get; init; }
}
