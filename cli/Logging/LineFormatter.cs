using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;

namespace EdgeTier.Cli.Logging;

/// <summary>Text from phones ends up in log lines, so it is cut short and escaped here, in the one place that all of them pass.</summary>
internal sealed class LineFormatter(bool json) : ConsoleFormatter(nameof(LineFormatter))
{
    private const int MaxText = 1024;

    public override void Write<TState>(in LogEntry<TState> logEntry, IExternalScopeProvider? scopeProvider, TextWriter textWriter)
    {
        string time = DateTime.UtcNow.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);
        string level = logEntry.LogLevel switch { <= LogLevel.Debug => "debug", LogLevel.Information => "info", LogLevel.Warning => "warning", _ => "error" };
        string message = Cut(logEntry.Formatter(logEntry.State, logEntry.Exception));
        if (!json)
        {
            textWriter.WriteLine($"{time} {level,-7} {Printable.Of(message)}");
            foreach (string line in logEntry.Exception?.ToString().Split('\n') ?? []) textWriter.WriteLine($"    {Printable.Of(Cut(line.TrimEnd()))}");
            return;
        }

        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
        {
            writer.WriteStartObject();
            writer.WriteString("time", time);
            writer.WriteString("level", level);
            writer.WriteString("event", logEntry.EventId.Name);
            writer.WriteString("message", message);
            foreach ((string name, object? value) in logEntry.State as IEnumerable<KeyValuePair<string, object?>> ?? [])
            {
                if (name[0] != '{') writer.WriteString(JsonNamingPolicy.CamelCase.ConvertName(name), Cut(Convert.ToString(value, CultureInfo.InvariantCulture) ?? ""));
            }

            if (logEntry.Exception is { } exception) writer.WriteString("exception", exception.ToString());
            writer.WriteEndObject();
        }

        textWriter.WriteLine(Encoding.UTF8.GetString(buffer.WrittenSpan));
    }

    private static string Cut(string text) => text.Length <= MaxText ? text : text[..(char.IsHighSurrogate(text[MaxText - 1]) ? MaxText - 1 : MaxText)] + "...";
}
