using System.Threading.Tasks.Sources;
using EdgeTier.Sip.Framing;
using EdgeTier.Sip.Sockets.Connections;

namespace EdgeTier.Sip.Sockets.Layers;

/// <summary>
/// A connection as the <see cref="Stream"/> that .NET's TLS and WebSocket code want. Writes only queue, so they always
/// finish at once. A waiting read resumes on a worker during the handshake, and after it inside <see cref="TryPush"/>.
/// </summary>
internal sealed class Wire(Connection connection, Lock gate, TaskFactory workers) : Stream, IValueTaskSource<int>
{
    /// <summary>How far a peer may run ahead of its handshake.</summary>
    private const int MaxUnread = 256 * 1024;

    private ManualResetValueTaskSourceCore<int> _read;
    private Memory<byte> _destination;
    private ByteQueue _unread;
    private bool _handshaking = true;
    private bool _waiting;
    private bool _ended;

    public ReadOnlySpan<byte> Unread => _unread.Span;

    /// <summary>Between TLS records and WebSocket frames, .NET waits with no buffer. So a read with one is in the middle of either.</summary>
    public bool IsMidRecord => !_destination.IsEmpty;

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public void EndHandshake() => _handshaking = false;

    /// <summary>Takes bytes from the socket. Like <see cref="End"/> and <see cref="Abort"/>, it is called under the lock.</summary>
    public bool TryPush(ReadOnlySpan<byte> bytes)
    {
        if (_unread.Length + bytes.Length > MaxUnread) return false;
        _unread.Append(bytes);
        Resume();
        return true;
    }

    public void End()
    {
        _ended = true;
        Resume();
    }

    public void Abort()
    {
        _unread.Clear();
        End();
    }

    /// <summary>Waits for a first byte, so that a peer which says nothing costs no TLS state.</summary>
    public async Task AwaitInputAsync()
    {
        _ = await ReadAsync(Memory<byte>.Empty).ConfigureAwait(false);
        lock (gate)
        {
            if (_unread.IsEmpty) throw new EndOfStreamException();
        }
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        lock (gate)
        {
            if (_ended || !_unread.IsEmpty) return new(Take(buffer.Span));
            (_destination, _waiting) = (buffer, true);
            _read.Reset();
            return new(this, _read.Version);
        }
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        lock (gate) connection.Transmit(buffer);
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Write(buffer.Span);
        return ValueTask.CompletedTask;
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush() { }

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    int IValueTaskSource<int>.GetResult(short token) => _read.GetResult(token);

    ValueTaskSourceStatus IValueTaskSource<int>.GetStatus(short token) => _read.GetStatus(token);

    void IValueTaskSource<int>.OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
        _read.OnCompleted(continuation, state, token, flags);

    private void Resume()
    {
        if (!_waiting) return;
        int length = Take(_destination.Span);
        (_destination, _waiting) = (default, false);
        if (_handshaking) ResumeOnWorker(length);
        else _read.SetResult(length);
    }

    private void ResumeOnWorker(int length) => workers.StartNew(() => _read.SetResult(length));

    private int Take(Span<byte> destination)
    {
        int length = Math.Min(destination.Length, _unread.Length);
        _unread.Span[..length].CopyTo(destination);
        _unread.Consume(length);
        return length;
    }
}
