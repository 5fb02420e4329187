using System.Buffers;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets;

/// <summary>
/// What the reactor has read and not yet handed over. Reading stays outside the loop, and everything that was ready
/// together shares one turn, so that what it causes leaves in one batch.
/// </summary>
internal sealed class Inbox(SipLoop loop, IFlowHandler handler)
{
    private const int BatchBytes = 64 * 1024;

    private readonly List<Item> _items = [];
    private readonly ArrayBufferWriter<byte> _bytes = new();

    private enum Event
    {
        Opened,
        Frame,
        Closed,
    }

    /// <summary>Whether to deliver before reading more.</summary>
    public bool IsFull => _bytes.WrittenCount >= BatchBytes;

    public void AddOpened(Flow flow) => _items.Add(new(Event.Opened, flow));

    public void AddClosed(Flow flow, CloseReason reason) => _items.Add(new(Event.Closed, flow, Reason: reason));

    public void AddFrame(Flow flow, FrameKind kind, ReadOnlySpan<byte> bytes)
    {
        _items.Add(new(Event.Frame, flow, kind, _bytes.WrittenCount, bytes.Length));
        _bytes.Write(bytes);
    }

    public void Deliver()
    {
        if (_items.Count == 0) return;
        using SipLoop.Turn turn = loop.Enter();
        foreach (Item item in _items)
        {
            try { Deliver(item); }
            catch (Exception fault) { loop.Report(fault); }
        }

        _items.Clear();
        _bytes.ResetWrittenCount();
    }

    private void Deliver(Item item)
    {
        if (item.Event == Event.Opened) handler.OnOpened(item.Flow);
        else if (item.Event == Event.Closed) handler.OnClosed(item.Flow, item.Reason);
        else if (item.Flow.IsOpen) handler.OnFrame(item.Flow, item.Kind, _bytes.WrittenSpan.Slice(item.Offset, item.Length));
    }

    private readonly record struct Item(Event Event, Flow Flow, FrameKind Kind = default, int Offset = 0, int Length = 0, CloseReason Reason = default);
}
