namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>A request of a <see cref="ScriptedPhone"/>, to be changed with <c>with</c> and sent.</summary>
internal sealed record Request(string Method, string Uri, string From, string To, string CallId, int CSeq, string Branch)
{
    /// <summary>Whole lines, with no line ends.</summary>
    public string[] Headers { get; init; } = [];

    public string Body { get; init; } = "";

    public int MaxForwards { get; init; } = 70;

    public Request Plus(params string[] headers) => this with { Headers = [.. Headers, .. headers] };

    public Request Without(string name) => this with { Headers = [.. Headers.Where(header => !header.StartsWith(name + ":", StringComparison.Ordinal))] };

    /// <summary>The CANCEL, or the ACK of a refusal.</summary>
    public Request HopByHop(string method) =>
        this with { Method = method, Body = "", Headers = [.. Headers.Where(header => header.StartsWith("Route:", StringComparison.Ordinal))] };

    public string On(Line line) => string.Join(
        "\r\n",
        [
            $"{Method} {Uri} SIP/2.0", $"Via: {line.Via};branch={Branch};rport", $"Max-Forwards: {MaxForwards}", $"From: {From}", $"To: {To}",
            $"Call-ID: {CallId}", $"CSeq: {CSeq} {Method}", .. Headers, $"Content-Length: {System.Text.Encoding.UTF8.GetByteCount(Body)}", "", Body,
        ]);
}
