namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>One <see cref="ScriptedPhone"/>'s end of a dialog (RFC 3261 §12.1).</summary>
internal sealed class Dialog(ScriptedPhone phone, Text formedBy, string local, string remote, List<string> routes, int cseq)
{
    private int _cseq = cseq;

    public List<string> Routes => routes;

    public static Dialog OfCaller(ScriptedPhone phone, Text ok) =>
        new(phone, ok, ok["From"]!, ok["To"]!, [.. Enumerable.Reverse(ok.Values("Record-Route"))], int.Parse(ok["CSeq"]!.Split(' ')[0], null));

    public static Dialog OfCallee(ScriptedPhone phone, Text request) => new(phone, request, $"{request["To"]};tag={phone.Tag}", request["From"]!, request.Values("Record-Route"), 100);

    public Request Request(string method) =>
        new(method, Text.UriOf(formedBy["Contact"]!), local, remote, formedBy["Call-ID"]!, method == "ACK" ? _cseq : ++_cseq, phone.Unique("z9hG4bK"))
        {
            Headers = [.. routes.Select(route => $"Route: {route}"), $"Contact: {phone.Contact}"],
        };
}
