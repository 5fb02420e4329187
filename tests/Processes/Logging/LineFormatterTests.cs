using System.Text.Json;
using EdgeTier.Cli.Logging;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgeTier.Tests.Processes.Logging;

public sealed class LineFormatterTests
{
    [Theory]
    [InlineData("one\r\ntwo", @"one\u000d\u000atwo")]
    [InlineData("\e[2J\u009b", @"\u001b[2J\u009b")]
    [InlineData("\u202eecila\u2028", @"\u202eecila\u2028")]
    [InlineData("zoë 电话 📞", "zoë 电话 📞")]
    public void Text_can_neither_start_a_line_nor_steer_a_terminal(string text, string written) => Assert.EndsWith($" warning {written}\n", Format(text, json: false));

    [Fact]
    public void JSON_is_one_line_that_gives_the_text_back()
    {
        const string Text = "\"},\n{\"level\":\"error\e";

        string line = Assert.Single(Format(Text, json: true).Split('\n', StringSplitOptions.RemoveEmptyEntries));

        JsonElement entry = JsonSerializer.Deserialize<JsonElement>(line);
        Assert.Equal((Text, "warning"), (entry.GetProperty("message").GetString(), entry.GetProperty("level").GetString()));
    }

    [Fact]
    public void Long_text_is_cut_between_characters()
    {
        string kept = new('x', 1023);

        Assert.EndsWith($" {kept}...\n", Format($"{kept}📞{new string('y', 60_000)}", json: false));
    }

    private static string Format(string text, bool json)
    {
        using var written = new StringWriter();
        new LineFormatter(json).Write(new LogEntry<string>(LogLevel.Warning, "test", new EventId(1, "Test"), text, null, (state, _) => state), null, written);
        return written.ToString();
    }
}
