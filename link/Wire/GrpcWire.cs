using System.Threading.Channels;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Sessions;
using EdgeTier.Sip.Scheduling;
using Grpc.Core;

namespace EdgeTier.Link.Wire;

/// <summary>Runs a <see cref="LinkSession"/> over either end of a gRPC stream.</summary>
internal sealed class GrpcWire(SipLoop loop, Action abort, string dialled = "") : ILinkWire
{
    // The thread that wakes the writer does the writing, which saves a hand-off for each batch.
    private readonly Channel<bool> _wakeUps = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite, SingleReader = true, AllowSynchronousContinuations = true });

    /// <summary>Ends when the session does, with the reason if the peer never said hello.</summary>
    public async Task<string?> RunAsync(ILinkHandler handler, IAsyncStreamReader<Batch> input, IAsyncStreamWriter<Batch> output)
    {
        LinkSession session;
        using (loop.Enter()) session = new LinkSession(loop, this, handler) { DialledAddress = dialled };
        Task<string> reading = CloseAfterAsync(session, ReadAsync(session, input));
        await CloseAfterAsync(session, WriteAsync(session, output));
        string why = await reading;
        return session.PeerName.Length == 0 ? why : null;
    }

    public void Wake() => _wakeUps.Writer.TryWrite(true);

    public void Abort() => ThreadPool.QueueUserWorkItem(_ =>
    {
        try { abort(); }
        catch (ObjectDisposedException) { /* The call ended by itself first. */ }
        _wakeUps.Writer.TryComplete();
    });

    private async Task ReadAsync(LinkSession session, IAsyncStreamReader<Batch> input)
    {
        while (await input.MoveNext(CancellationToken.None))
        {
            using (loop.Enter()) session.Receive(input.Current);
        }
    }

    private async Task WriteAsync(LinkSession session, IAsyncStreamWriter<Batch> output)
    {
        while (await _wakeUps.Reader.WaitToReadAsync())
        {
            _wakeUps.Reader.TryRead(out _);
            while (Take(session) is { } batch) await output.WriteAsync(batch);
        }
    }

    private Batch? Take(LinkSession session)
    {
        using (loop.Enter()) return session.TakeBatch();
    }

    private async Task<string> CloseAfterAsync(LinkSession session, Task work)
    {
        string why = "it hung up";
        try
        {
            await work;
        }
        catch (Exception fault)
        {
            // However a stream breaks, the remedy is a new one.
            why = (fault is RpcException { Status.DebugException: { } cause } ? cause : fault).GetBaseException().Message;
        }

        using (loop.Enter()) session.Close(why);
        return why;
    }
}
