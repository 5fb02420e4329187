using System.Text;
using EdgeTier.Sip.Framing;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Sip.Framing;

public sealed class StreamFramerTests
{
    private const string Start = "MESSAGE sip:a@example.com SIP/2.0\r\n";
    private const string Hello = Start + "Content-Length: 5\r\n\r\nhello";
    private const string Ping = "\r\n\r\n";
    private const string Stun = "\0\u0001\0\u0004\u0021\u0012\u00a4\u0042\r\n\r\n45678901\u0080\u0022\0\0";

    [Theory]
    [InlineData(Hello)]
    [InlineData(Start + "l:5\r\n\r\nhello")]
    [InlineData(Start + "L \t: 005 \r\n\r\nhello")]
    [InlineData(Start + "cOnTeNt-LeNgTh:\r\n\t5\r\n \r\nTo: a\r\n\r\nhello")]
    [InlineData(Start + "l: 5\r\nContent-Length: 5\r\n\r\nhello")]
    [InlineData(Start + "l: 8\r\n\r\n\r\n\r\nl: 1")]
    [InlineData(Start + "Subject: a\r\n l: 5\r\nlater: 5\r\nContent-Length-X: 5\r\n\r\n")]
    [InlineData(Start + "\r\n")]
    [InlineData("sip/2.0 200 OK\nl:\n 5\n\nhello")]
    public void A_message_ends_where_its_length_says(string message) =>
        AssertFrames(message + Hello, (FrameKind.Message, message), (FrameKind.Message, Hello));

    [Theory]
    [InlineData("l: 5\r\nContent-Length: 6", FrameKind.BadLength)]
    [InlineData("l: -1", FrameKind.BadLength)]
    [InlineData("l:", FrameKind.BadLength)]
    [InlineData("l: 5, 5", FrameKind.BadLength)]
    [InlineData("l: 1\r\n 2", FrameKind.BadLength)]
    [InlineData("l: 65536", FrameKind.TooLarge)]
    [InlineData("l: 18446744073709551621", FrameKind.TooLarge)]
    public void An_unusable_length_gives_the_head_and_ends_the_stream(string header, FrameKind kind)
    {
        string head = Start + header + "\r\n\r\n";
        AssertFrames(head + Hello, (kind, head));
        Assert.True(Cut(head, () => 1).Framer.IsBroken);
    }

    [Fact]
    public void The_limit_counts_head_and_body_to_the_byte()
    {
        int room = Frames.MaxLength - (Start + "l: 00000\r\n\r\n").Length;
        string fits = $"{Start}l: {room}\r\n\r\n{new string('x', room)}";
        string over = $"{Start}l: {room + 1}\r\n\r\n";
        AssertFrames(fits + over, (FrameKind.Message, fits), (FrameKind.TooLarge, over));

        string endless = Start + new string('x', 100_000);
        AssertFrames(endless, (FrameKind.TooLarge, endless[..Frames.MaxLength]));
    }

    [Theory]
    [InlineData("\r\n")]
    [InlineData("\0\0\0\0")]
    [InlineData("\0\u0001\0")]
    [InlineData(" \t\u00ff")]
    [InlineData("jaK\0")]
    [InlineData("a=sendrecv\r\na=ptime:20\r\n")]
    public void Junk_before_each_message_is_skipped_and_is_no_ping(string junk) =>
        AssertFrames(junk + Hello + junk + Hello, (FrameKind.Message, Hello), (FrameKind.Message, Hello));

    [Theory]
    [InlineData("\0")]
    [InlineData("x")]
    [InlineData("GET / HTTP/1.1\r\n")]
    public void Endless_junk_ends_the_stream(string junk) =>
        Assert.True(Cut(string.Concat(Enumerable.Repeat(junk, 70_000)), () => 999).Framer.IsBroken);

    [Fact]
    public void Pings_and_stun_come_between_messages() => AssertFrames(
        Ping + Hello + Stun + Ping + "\n\n\0" + Stun,
        (FrameKind.Ping, Ping), (FrameKind.Message, Hello), (FrameKind.Stun, Stun), (FrameKind.Ping, Ping), (FrameKind.Ping, Ping), (FrameKind.Stun, Stun));

    [Fact]
    public void Each_of_our_pings_takes_one_pong_and_the_peer_may_still_ping()
    {
        Sink sink = new();
        sink.Framer.ExpectPong();
        sink.Framer.ExpectPong();
        sink.Framer.Feed("\r\n\r\n\r\n\r\n"u8, sink);
        Assert.Equal([FrameKind.Pong, FrameKind.Pong, FrameKind.Ping], sink.Frames.Select(frame => frame.Kind));
    }

    [Theory]
    [InlineData(Hello, false)]
    [InlineData(Hello + "\r\n\r", false)]
    [InlineData(Hello + "\0", false)]
    [InlineData("M", true)]
    [InlineData(Start + "l: 1\r\n\r\n", true)]
    public void Only_an_unfinished_frame_puts_the_peer_on_the_clock(string input, bool expected) =>
        Assert.Equal(expected, Cut(input, () => 3).Framer.IsMidFrame);

    [Fact]
    public void Any_split_of_a_mutated_stream_gives_the_same_frames()
    {
        Random random = new(3261);
        string[] parts = [Hello, Hello, Ping, Stun, "\r\n", "\0", "junk\n", Start, "l: 70\r\n", "l: 40000\r\n\r\n", new string('x', 9000)];
        for (int i = 0; i < 3000; i++)
        {
            char[] text = string.Concat(random.GetItems(parts, random.Next(1, 30))).ToCharArray();
            for (int n = random.Next(4); n > 0; n--) text[random.Next(text.Length)] = i % 2 == 0 ? (char)random.Next(256) : "\r\n\0 :9"[random.Next(6)];

            int longest = 1 << random.Next(2, 17);
            Sink whole = Cut(new string(text), () => int.MaxValue);
            Sink split = Cut(new string(text), () => random.Next(1, longest));
            Assert.Equal(whole.Frames, split.Frames);
            Assert.Equal((whole.Framer.IsBroken, whole.Framer.IsMidFrame), (split.Framer.IsBroken, split.Framer.IsMidFrame));
        }
    }

    private static void AssertFrames(string input, params (FrameKind, string)[] expected)
    {
        foreach (int size in (int[])[1, 2, 3, 7, 50, 40_000, int.MaxValue]) Assert.Equal(expected, Cut(input, () => size).Frames);
    }

    private static Sink Cut(string input, Func<int> nextSize)
    {
        Sink sink = new();
        for (ReadOnlySpan<byte> rest = Encoding.Latin1.GetBytes(input); !rest.IsEmpty;)
        {
            int size = Math.Min(rest.Length, nextSize());
            sink.Framer.Feed(rest[..size], sink);
            rest = rest[size..];
        }

        return sink;
    }

    private sealed class Sink : IFrameSink
    {
        private StreamFramer _framer;

        public ref StreamFramer Framer => ref _framer;

        public List<(FrameKind Kind, string Text)> Frames { get; } = [];

        public void OnFrame(FrameKind kind, ReadOnlySpan<byte> bytes) => Frames.Add((kind, Encoding.Latin1.GetString(bytes)));
    }
}
