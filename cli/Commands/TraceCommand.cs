using System.CommandLine;
using EdgeTier.Cli.Capture;
using EdgeTier.Cli.Hosting;
using EdgeTier.Cli.Inspection;
using EdgeTier.Cli.Logging;
using EdgeTier.Cli.Options;
using EdgeTier.Link.Contract;
using EdgeTier.Sip.Transports;
using Grpc.Core;

namespace EdgeTier.Cli.Commands;

internal static class TraceCommand
{
    private static readonly Argument<string> Subject = new("USER|CALL-ID") { Description = "NAME, NAME@DOMAIN or a Call-ID." };
    private static readonly Setting<string> Pcap = new("--pcap", "FILE", "Also write a capture for Wireshark and sngrep. With -, it goes to standard output.", Values.Text);
    private static readonly Switch Full = new("--full", "Print whole messages under their arrows.");

    // A trace that was started through kubectl exec may never hear that its terminal has gone.
    private static readonly Setting<int> For = new("--for", "SECONDS", "Stop after this long, if Ctrl-C has not.", Values.Number(1, 86_400), "600");

    public static Command Create()
    {
        Command command = TierClient.CommandWith("trace", "Draw the messages of a user or a call as they cross every pod.", RunAsync, Pcap, Full, For);
        command.Arguments.Add(Subject);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult line, TierClient tier)
    {
        (string? path, int seconds, bool json) = (Pcap.Find(line), For.Get(line), Output.Json.IsOn(line));
        var watch = new Watch { Id = (ulong)Random.Shared.NextInt64(), Subject = line.GetRequiredValue(Subject) };
        TextWriter text = path == "-" ? Console.Error : Console.Out;
        var ladder = new Ladder(text, Full.IsOn(line));
        using PcapWriter? pcap = path is null ? null : new PcapWriter(Open(path));
        using var signal = new StopSignal();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(signal.Token);

        List<IAsyncStreamReader<Captured>> streams = [.. tier.Replicas.Select(replica => replica.Client.Trace(watch, cancellationToken: stop.Token).ResponseStream)];
        await Task.WhenAll(streams.Select(stream => stream.MoveNext(stop.Token)));
        await Console.Error.WriteLineAsync(Printable.Of($"Tracing {watch.Subject} on {string.Join(", ", tier.Pods.Select(pod => pod.Name))}, for {seconds} s or until Ctrl-C. Times are UTC."));
        stop.CancelAfter(TimeSpan.FromSeconds(seconds));
        await Task.WhenAll(streams.Select(FollowAsync));
        return stop.IsCancellationRequested ? 0 : 1;

        async Task FollowAsync(IAsyncStreamReader<Captured> stream)
        {
            try
            {
                while (await stream.MoveNext(stop.Token))
                {
                    lock (ladder) Show(stream.Current);
                }
            }
            catch (Exception fault) when (fault is RpcException or OperationCanceledException)
            {
                if (!stop.IsCancellationRequested && fault is RpcException lost) TierClient.Warn($"lost a registrar, and the calls that it handles: {TierClient.Explain(lost)}");
            }
        }

        void Show(Captured captured)
        {
            if (captured.Dropped > 0) TierClient.Warn($"{captured.Dropped} messages were left out, since they came faster than they were read");
            if (pcap is not null && TransportNames.Parse(captured.Transport) is { } transport) Save(pcap, path!, captured, transport);
            if (json) text.WriteLine(Output.JsonOf(captured));
            else ladder.Draw(captured);
        }
    }

    private static void Save(PcapWriter pcap, string path, Captured captured, Transport transport)
    {
        (Endpoint local, Endpoint peer) = (Endpoint.Parse(captured.Local), Endpoint.Parse(captured.Peer));
        try
        {
            pcap.Write(new Packet(captured.At.ToDateTimeOffset(), transport, captured.Sent ? local : peer, captured.Sent ? peer : local, captured.Sip.ToByteArray()));
        }
        catch (IOException fault)
        {
            throw Pcap.Error(path, fault.Message);
        }
    }

    private static Stream Open(string path)
    {
        if (path == "-") return Console.OpenStandardOutput();
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, Share = FileShare.Read, BufferSize = 0 };
        if (!OperatingSystem.IsWindows()) options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        try
        {
            return new FileStream(path, options);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw Pcap.Error(path, File.Exists(path) ? "it exists already; name a new file" : "it cannot be written; name a file in a directory that this user may write to");
        }
    }
}
