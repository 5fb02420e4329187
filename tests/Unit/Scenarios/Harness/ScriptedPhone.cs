using System.Security.Cryptography;
using System.Text;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>
/// A SIP peer that does only what a test tells it to: it retransmits nothing, and takes every INVITE for a new call.
/// It shares no protocol code with the product. Methods that wait for something run the world until it happens.
/// </summary>
internal sealed class ScriptedPhone : IFlowHandler
{
    private readonly List<Line> _lines = [];
    private readonly List<Text> _unread = [];
    private int _serial;

    public ScriptedPhone(Host host, string user)
    {
        Host = host;
        User = user;
        Password = $"secret-{user}";
        Tag = Unique("tag");
        Instance = $"urn:uuid:00000000-0000-1000-8000-{host.PublicAddress.Low & 0xFFFF_FFFF:x12}";
        Contact = $"<sip:{user}@{host.Address.Host}:5060>";
        host.Start(this);
    }

    public Host Host { get; }

    public string User { get; }

    public string Password { get; set; }

    public string Tag { get; }

    public string Instance { get; set; }

    public string Contact { get; set; }

    public string Aor => $"sip:{User}@{Tier.Domain}";

    /// <summary>The status that OPTIONS gets by itself, or null to leave it to the test.</summary>
    public int? AnswersOptions { get; set; } = 200;

    /// <summary>Everything that has arrived, read or not.</summary>
    public List<Text> Received { get; } = [];

    /// <summary>How many different INVITE transactions outside a dialog have arrived.</summary>
    public int Rings => Received.Where(text => text is { Status: 0, Method: "INVITE" } && Text.Parameter(text["To"], "tag") is null).DistinctBy(text => text["Via"]).Count();

    private World World => Host.World;

    public string Unique(string prefix) => $"{prefix}{Host.PublicAddress.Low & 0xFFFF:x}n{++_serial}";

    public Line Connect(Host server, Transport transport = Transport.Tcp) => LineOf(Host.Do(() => transport == Transport.Udp
        ? Host.Datagram(Host.Listeners[0], server.At(transport))
        : Host.Connect(transport, server.At(transport), "")));

    /// <summary>Connects and registers with outbound, or without it if the reg-id is 0.</summary>
    public Line Register(Tier.EdgeNode edge, int regId = 1, Transport transport = Transport.Tcp)
    {
        Line line = Connect(edge.Host, transport);
        Assert.Equal(200, Ask(line, NewRegister(line, regId)).Status);
        return line;
    }

    /// <summary>The next REGISTER of the line, with room in the CSeq for answering a challenge.</summary>
    public Request NewRegister(Line line, int regId = 1, int expires = 300)
    {
        line.Registration = (line.Registration.CallId, line.Registration.CSeq + 2);
        Request register = new("REGISTER", $"sip:{Tier.Domain}", $"<{Aor}>;tag={Tag}", $"<{Aor}>", line.Registration.CallId, line.Registration.CSeq, Unique("z9hG4bK"));
        return regId == 0
            ? register.Plus($"Contact: {Contact}", $"Expires: {expires}")
            : register.Plus($"Contact: {Contact};reg-id={regId};+sip.instance=\"<{Instance}>\"", "Supported: path, outbound", $"Expires: {expires}");
    }

    public Request New(string method, string uri) =>
        new Request(method, uri, $"<{Aor}>;tag={Unique("tag")}", $"<{uri}>", Unique("call"), 1, Unique("z9hG4bK")).Plus($"Contact: {Contact}");

    /// <summary>Sends a request, takes its challenge, and sends it again with credentials.</summary>
    public Request SendWithLogin(Line line, Request request) => line.Send(Answering(Final(line.Send(request)), request));

    /// <summary>The final response to a request, after answering a challenge if there is one.</summary>
    public Text Ask(Line line, Request request, long limit = 5_000)
    {
        Text response = Final(line.Send(request), limit);
        return response.Status is 401 or 407 ? Final(line.Send(Answering(response, request)), limit) : response;
    }

    /// <summary>The request again, with the answer to the first challenge of a response.</summary>
    public Request Answering(Text challenged, Request request, string? username = null)
    {
        Assert.True(challenged.Status is 401 or 407, $"Expected a challenge, and got {challenged.StartLine}");
        string challenge = challenged[challenged.Status == 401 ? "WWW-Authenticate" : "Proxy-Authenticate"]!;
        string realm = Text.Parameter(challenge, "realm")!, nonce = Text.Parameter(challenge, "nonce")!, algorithm = Text.Parameter(challenge, "algorithm")!;
        string response = Hash($"{Hash($"{username ??= User}:{realm}:{Password}")}:{nonce}:00000001:abc:auth:{Hash($"{request.Method}:{request.Uri}")}");
        return (request with { CSeq = request.CSeq + 1, Branch = Unique("z9hG4bK") }).Plus(
            $"{(challenged.Status == 401 ? "" : "Proxy-")}Authorization: Digest username=\"{username}\", realm=\"{realm}\", nonce=\"{nonce}\", "
            + $"uri=\"{request.Uri}\", response=\"{response}\", algorithm={algorithm}, qop=auth, nc=00000001, cnonce=\"abc\"");

        string Hash(string text) =>
            Convert.ToHexStringLower(CryptographicOperations.HashData(new HashAlgorithmName(algorithm.Replace("-", "", StringComparison.Ordinal)), Encoding.UTF8.GetBytes(text)));
    }

    /// <summary>Waits for a request's final response, and acknowledges it if it refuses an INVITE.</summary>
    public Text Final(Request request, long limit = 5_000)
    {
        Text response = Expect(text => text.Status >= 200 && Answers(text, request), $"the final response to {request.Method}", limit);
        if (request.Method == "INVITE" && response.Status >= 300) response.Line.Send(request.HopByHop("ACK") with { To = response["To"]! });
        return response;
    }

    public Text Expect(int status, Request request, long limit = 5_000) => Expect(text => text.Status == status && Answers(text, request), $"{status} to {request.Method}", limit);

    public Text Expect(string method, long limit = 5_000) => Expect(text => text.Status == 0 && text.Method == method, method, limit);

    /// <summary>Takes the first unread message that fits.</summary>
    public Text Expect(Predicate<Text> fits, string what, long limit = 5_000)
    {
        if (!World.TryRunUntil(() => _unread.Exists(fits), limit))
            Assert.Fail($"{User} waited {limit} ms for {what}, and has only: {string.Join(" | ", _unread.Select(text => $"{text.StartLine} ({text["CSeq"]})"))}");
        Text found = _unread.Find(fits)!;
        _unread.Remove(found);
        return found;
    }

    public int Count(string method) => Received.Count(text => text.Status == 0 && text.Method == method);

    public void Reply(Text request, int status, params string[] headers) => Reply(request, request.Line, status, headers);

    public void Reply(Text request, Line over, int status, params string[] headers) => over.Send(string.Join(
        "\r\n",
        [
            $"SIP/2.0 {status} Scripted", .. request.Lines("Via").Select(via => $"Via: {via}"), .. request.Lines("Record-Route").Select(route => $"Record-Route: {route}"),
            $"From: {request["From"]}", $"To: {request["To"]}{(status == 100 || Text.Parameter(request["To"], "tag") is not null ? "" : $";tag={Tag}")}",
            $"Call-ID: {request["Call-ID"]}", $"CSeq: {request["CSeq"]}", $"Contact: {Contact}", .. headers,
        ]));

    /// <summary>A whole call, up to the arrival of its ACK.</summary>
    public (Dialog Caller, Dialog Callee, Text Invite) Call(Line line, ScriptedPhone callee)
    {
        Request sent = SendWithLogin(line, New("INVITE", callee.Aor));
        Text invite = callee.Expect("INVITE");
        callee.Reply(invite, 200);
        var mine = Dialog.OfCaller(this, Expect(200, sent));
        line.Send(mine.Request("ACK"));
        callee.Expect("ACK");
        return (mine, Dialog.OfCallee(callee, invite), invite);
    }

    void IFlowHandler.OnOpened(Flow flow) => LineOf(flow);

    void IFlowHandler.OnClosed(Flow flow, CloseReason reason) => LineOf(flow);

    void IFlowHandler.OnFrame(Flow flow, FrameKind kind, ReadOnlySpan<byte> bytes)
    {
        if (kind != FrameKind.Message)
        {
            LineOf(flow).KeepAliveAnswers.Add(bytes.ToArray());
            return;
        }

        var text = new Text(Encoding.UTF8.GetString(bytes), LineOf(flow)) { At = World.Now };
        Received.Add(text);
        if (AnswersOptions is { } status && text is { Status: 0, Method: "OPTIONS" }) Reply(text, status);
        else _unread.Add(text);
    }

    private static bool Answers(Text response, Request request) => response.Method == request.Method && Text.Parameter(response["Via"], "branch") == request.Branch;

    private Line LineOf(Flow flow)
    {
        if (_lines.Find(line => line.Flow.Is(flow)) is { } known) return known;
        _lines.Add(new Line(this, flow));
        return _lines[^1];
    }
}
