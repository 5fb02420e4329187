using System.Text;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Sip.Messages;

public sealed class MessageParserTests
{
    private const string Invite =
        "INVITE sip:bob@example.com SIP/2.0\r\nv: SIP/2.0/UDP a;branch=z9hG4bK1 ,\r\n SIP/2.0/TCP [::1]:5;x=\"a,b\"\r\nf: \"A, <x>\" <sip:a@b>;tag=1\r\n"
        + "TO : sip:bob@example.com\r\ni: c\r\nCSeq:  7\r\n\tINVITE\r\nRoute: <sip:r1;lr>,<sip:a,b@r2;lr>\r\nX-Odd:\r\nRoute: <sip:r3>\r\nl: 4\r\n\r\nbody";

    [Theory]
    [InlineData("\r\n")]
    [InlineData("\n")]
    public void Compact_folded_and_listed_headers_are_read_under_either_line_end(string lineEnd)
    {
        SipMessage message = SipMessage.Parse(Encoding.ASCII.GetBytes($"\r\n{Invite.ReplaceLineEndings(lineEnd)}trailing"))!;

        Assert.Equal((Defect.None, Invite), (RequestSyntax.Check(message), message.ToString()));
        Assert.Equal((7u, 2, 3), (message.CSeq, message.Values(HeaderName.Via).Count, message.Values(HeaderName.Route).Count));
        Assert.Equal(("sip:a@b", "1"), (message.From.Uri.Text.AsString(), message.From.Tag.AsString()));
    }

    [Fact]
    public void No_prefix_of_a_message_passes_for_one()
    {
        for (int length = 0; length < Invite.Length; length++)
            Assert.NotEqual(Defect.None, SipMessage.Parse(Encoding.ASCII.GetBytes(Invite[..length]))?.Defect ?? Defect.NotSip);
    }

    [Theory]
    [InlineData("X-Odd:", "X-Odd: a\rVia: hidden")]
    [InlineData("SIP/2.0\r\nv", "SIP/2.0\r\r\nv")]
    public void A_bare_cr_is_never_passed_on(string good, string bad) =>
        Assert.NotEqual(Defect.None, SipMessage.Parse(Encoding.ASCII.GetBytes(Invite.Replace(good, bad, StringComparison.Ordinal)))?.Defect ?? Defect.NotSip);

    [Fact]
    public void Mutated_input_never_throws_and_what_passes_reads_the_same_again()
    {
        int passed = 0;
        foreach ((int, int, string)[] edits in Mutations.Any.Draw(10_000))
        {
            if (SipMessage.Parse(edits.Apply(Invite)) is not { } message || RequestSyntax.Check(message) != Defect.None) continue;
            passed++;
            Assert.True(SipMessage.Parse(message.Bytes)!.Bytes.SequenceEqual(message.Bytes));
        }

        Assert.InRange(passed, 500, 9_500);
    }

    [Fact]
    public void Forwarding_keeps_every_byte_that_it_has_no_reason_to_touch()
    {
        var host = new Host(new World(), "192.0.2.1");
        var flow = host.Datagram(host.Listeners[0], host.At(Transport.Udp));
        HeaderName[] touched = [HeaderName.Via, HeaderName.Route, HeaderName.RecordRoute, HeaderName.MaxForwards, HeaderName.MaxBreadth];
        foreach ((int, int, string)[] edits in Mutations.Any.Draw(5_000, seed: 2))
        {
            if (SipMessage.Parse(edits.Apply(Invite)) is not { } message || RequestSyntax.Check(message) != Defect.None || !message.Has(HeaderName.ContentLength)) continue;
            using var forwarding = new Forwarding(null!, message, flow, flow);
            forwarding.Route(consumed: 1, pushed: "<sip:path;lr>"u8, target: "sip:contact"u8);
            forwarding.RecordRoute("token"u8);
            SipMessage copy = forwarding.Edit.BuildMessage();

            Assert.Equal(Defect.None, copy.Defect);
            Assert.Equal(Untouched(message), Untouched(copy));
            Assert.Equal(Math.Max(1, message.Values(HeaderName.Route).Count), copy.Values(HeaderName.Route).Count);
        }

        byte[] Untouched(SipMessage message) =>
            [.. message.Lines.ToArray().Where(line => !touched.Contains(line.Name)).SelectMany(line => message.Bytes[line.Start..line.End].ToArray()), .. message.Body];
    }
}
