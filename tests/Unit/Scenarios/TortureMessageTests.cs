using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using EdgeTier.Registrar;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 4475. Each message comes by UDP through an edge, from a trusted peer, so that a good one reaches a phone.</summary>
public sealed class TortureMessageTests
{
    private static readonly string[] Users = ["user", "UserB", "watson", "j.user"];

    private readonly Tier _tier = new(moreUsers: Users, options: new RegistrarOptions
    {
        Domains = [Tier.Domain, "example.net", "example.org"],
        TrustedPeers = [IPNetwork.Parse("203.0.113.5/32")],
    });

    private readonly ScriptedPhone _peer;
    private readonly Line _line;

    public TortureMessageTests()
    {
        _peer = _tier.Server("203.0.113.5");
        _line = _peer.Connect(_tier.Edges[0].Host, Transport.Udp);
    }

    public static TheoryData<string, string> Delivered => new()
    {
        { "lwsdisp", "user" }, { "longreq", "user" }, { "transports", "user" }, { "badbranch", "user" }, { "baddate", "user" },
        { "invut", "user" }, { "sdp01", "user" }, { "inv2543", "UserB" },
    };

    public static TheoryData<string, string> Answered => new()
    {
        // Well formed, and so refused only for whom they are to.
        { "wsinv", "403 Not A Dialog" }, { "intmeth", "404" }, { "esc01", "404" }, { "esc02", "403 Forbidden" }, { "semiuri", "404" }, { "mpart01", "404" },
        { "escnull", "401" }, { "regaut01", "401" },

        { "badinv01", "400 Bad Via" }, { "clerr", "400 Bad Content-Length" }, { "ncl", "400 Bad Content-Length" }, { "scalar02", "400 Bad CSeq" },
        { "quotbal", "400 Bad To" }, { "ltgtruri", "400 Bad Request-URI" }, { "lwsruri", "400 Bad Request-URI" }, { "lwsstart", "400 Bad Request-URI" },
        { "trws", "400 Bad Request Line" }, { "escruri", "400 Bad Request-URI" }, { "badaspec", "400 Bad To" }, { "baddn", "400" },
        { "badvers", "505" }, { "mismatch01", "400 Bad CSeq" }, { "mismatch02", "400 Bad CSeq" }, { "insuf", "400 Missing" },
        { "unkscm", "416" }, { "novelsc", "416" }, { "unksm2", "400 To Must Be" }, { "bext01", "420" }, { "multi01", "400 Repeated" },
        { "mcl01", "400 Repeated" }, { "zeromf", "483" },
    };

    public static TheoryData<string, string, string?> Registered => new()
    {
        { "dblreq", "j.user", "sip:j.user@host.example.com" },
        { "cparam01", "watson", "sip:+19725552222@gw1.example.net" },
        { "cparam02", "watson", "sip:+19725552222@gw1.example.net;unknownparam" },
        { "regescrt", "user", "sip:user@example.com" },
        { "regbadct", "user", null },
    };

    public static TheoryData<string, bool> Responses => new() { { "unreason", true }, { "noreason", true }, { "bcast", true }, { "scalarlg", false }, { "bigcode", false } };

    [Fact]
    public void All_49_are_covered() => Assert.Equal(
        Directory.GetFiles(Rfc4475.Folder, "*.dat").Select(Path.GetFileNameWithoutExtension).Order(),
        ((IEnumerable<ITheoryDataRow>[])[Delivered, Answered, Registered, Responses]).SelectMany(rows => rows).Select(row => (string?)row.GetData()[0]).Order());

    [Theory]
    [MemberData(nameof(Delivered))]
    public void A_good_request_arrives_with_its_body_and_the_headers_that_are_not_a_proxys_business(string name, string user)
    {
        ScriptedPhone phone = _tier.Phone(user);
        phone.AnswersOptions = null;
        phone.Register(_tier.Edges[1]);
        var sent = new Text(Encoding.UTF8.GetString(Rfc4475.Read(name)), _line);
        _line.SendBytes(Rfc4475.Read(name));
        Text arrived = phone.Expect(sent.Method);

        Assert.Equal(sent.Body, arrived.Body);
        Assert.All(sent.Raw.Split("\r\n").Skip(1).Where(line => !Regex.IsMatch(line, "^(?i)(v|via|max-forwards) *:")), line => Assert.Contains(line, arrived.Raw));
    }

    [Theory]
    [MemberData(nameof(Answered))]
    public void Any_other_request_gets_its_refusal(string name, string answer)
    {
        _line.SendBytes(Rfc4475.Read(name));

        Assert.StartsWith($"SIP/2.0 {answer}", _peer.Expect(text => text.Status >= 200, "a refusal").StartLine);
    }

    [Theory]
    [MemberData(nameof(Registered))]
    public void With_a_login_a_register_binds_the_right_uri_or_gets_400(string name, string user, string? target)
    {
        string register = Encoding.UTF8.GetString(Rfc4475.Read(name));
        _line.SendBytes(Rfc4475.Read(name));
        _peer.Password = $"secret-{user}";
        string login = _peer.Answering(_peer.Expect(text => text.Status == 401, "401"), _peer.NewRegister(_line), user).Headers[^1];
        _line.Send(register.Insert(register.IndexOf('\n', StringComparison.Ordinal) + 1, $"{login}\r\n"));
        _tier.World.Run(100);

        Assert.Equal([401, target is null ? 400 : 200], _peer.Received.Select(text => text.Status));
        if (target is null) return;
        _line.Send(_peer.New("MESSAGE", $"sip:{user}@example.com"));
        Text message = _peer.Expect("MESSAGE");
        Assert.Equal((target, null), (message.Uri, message["Route"]));
    }

    [Theory]
    [MemberData(nameof(Responses))]
    public void A_response_to_nothing_is_dropped_and_counted_if_malformed(string name, bool wellFormed)
    {
        _line.SendBytes(Rfc4475.Read(name));
        _tier.World.Run(100);

        Assert.Equal(wellFormed ? 0 : 1, _tier.Edges[0].Proxy.Engine.Counters.Malformed.Total);
        Assert.Equal(_peer.Host, Assert.Single(_tier.World.Destinations).From);
    }
}
