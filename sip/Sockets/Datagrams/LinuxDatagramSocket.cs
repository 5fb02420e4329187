using System.Net.Sockets;
using System.Runtime.InteropServices;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Datagrams;

/// <summary>Many datagrams for each system call, each with its own local address, and ICMP errors by peer.</summary>
internal sealed unsafe class LinuxDatagramSocket : IDatagramSocket
{
    private const int Batch = 32;
    private const int ErrorQueue = 0x2000;

    // Room for any datagram, of which only the pages written to cost memory. The odd size spreads slots over the cache.
    private const int SlotLength = 65_536 + 1088;

    private readonly int _descriptor;
    private readonly Endpoint _bound;
    private readonly byte[] _buffer = GC.AllocateUninitializedArray<byte>(Batch * SlotLength, pinned: true);
    private readonly Datagram[] _received = new Datagram[Batch];
    private readonly Headers _in = new(Batch);
    private readonly Headers _out = new(Batch);
    private readonly Headers _error = new(1);

    public LinuxDatagramSocket(Socket socket, Endpoint bound)
    {
        _descriptor = (int)socket.SafeHandle.DangerousGetHandle();
        _bound = bound;

        // An IPv6 socket needs the IPv4 option too, for its IPv4 peers.
        ReadOnlySpan<byte> on = BitConverter.GetBytes(1);
        socket.SetRawSocketOption(LinuxEnvelope.Ip, LinuxEnvelope.IpReceiveError, on);
        if (!bound.IsV4) socket.SetRawSocketOption(LinuxEnvelope.Ipv6, LinuxEnvelope.Ipv6ReceiveError, on);
        if (bound is { IsUnspecified: true, IsV4: true }) socket.SetRawSocketOption(LinuxEnvelope.Ip, LinuxEnvelope.IpPacketInfo, on);
        if (bound is { IsUnspecified: true, IsV4: false }) socket.SetRawSocketOption(LinuxEnvelope.Ipv6, LinuxEnvelope.Ipv6ReceivePacketInfo, on);

        for (int i = 0; i < Batch; i++) _in.Prepare(i, AddressOf(_buffer) + (i * SlotLength), SlotLength);
    }

    public ReadOnlySpan<Datagram> Receive(out ReadOnlySpan<byte> buffer)
    {
        int count = Math.Max(0, Libc.ReceiveMany(_descriptor, _in[0], Batch, 0, null));
        for (int i = 0; i < count; i++)
        {
            _received[i] = new(LinuxEnvelope.ReadName(_in.Name(i)), LinuxEnvelope.ReadLocal(_in.Control(i), _bound), i * SlotLength, _in[i]->Length);
            _in.Prepare(i, AddressOf(_buffer) + (i * SlotLength), SlotLength);
        }

        buffer = _buffer;
        return _received.AsSpan(0, count);
    }

    public int Send(ReadOnlySpan<Datagram> datagrams, ReadOnlySpan<byte> buffer, out SendFailure failure)
    {
        const int TryAgain = 11, Denied = 13, Invalid = 22, NoAddress = 99, NoNetwork = 101, NoBuffers = 105, NoHost = 113;

        int count = Math.Min(datagrams.Length, Batch);
        fixed (byte* bytes = buffer)
        {
            for (int i = 0; i < count; i++)
            {
                Datagram datagram = datagrams[i];
                bool choosesSource = _bound.IsUnspecified && !datagram.Local.IsUnspecified;
                _out.Prepare(i, bytes + datagram.Offset, datagram.Length);
                _out[i]->NameLength = LinuxEnvelope.WriteName(_out.Name(i), datagram.Remote, _bound.IsV4);
                _out[i]->ControlLength = choosesSource ? LinuxEnvelope.WriteLocal(_out.Control(i), datagram.Local, _bound.IsV4) : 0;
            }

            count = Libc.SendMany(_descriptor, _out[0], count, 0);
        }

        failure = Marshal.GetLastPInvokeError() switch
        {
            TryAgain or NoBuffers => SendFailure.Full,
            Denied or Invalid or NoAddress or NoNetwork or NoHost => SendFailure.NoRoute,
            _ => SendFailure.Other,
        };
        return Math.Max(0, count);
    }

    public bool TryTakeError(out Endpoint? unreachable)
    {
        _error.Prepare(0, null, 0);
        bool taken = Libc.ReceiveMany(_descriptor, _error[0], 1, ErrorQueue, null) == 1;
        unreachable = taken && LinuxEnvelope.SaysUnreachable(_error.Control(0), _bound.IsV4) ? LinuxEnvelope.ReadName(_error.Name(0)) : null;
        return taken;
    }

    private static T* AddressOf<T>(T[] pinned) where T : unmanaged => (T*)Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0);

    /// <summary>A row of <c>struct mmsghdr</c> with all that they point to, which the collector never moves.</summary>
    private sealed class Headers(int count)
    {
        private readonly Libc.MessageHeader[] _headers = GC.AllocateArray<Libc.MessageHeader>(count, pinned: true);
        private readonly Libc.Vector[] _vectors = GC.AllocateArray<Libc.Vector>(count, pinned: true);
        private readonly byte[] _names = GC.AllocateArray<byte>(count * LinuxEnvelope.NameCapacity, pinned: true);
        private readonly byte[] _controls = GC.AllocateArray<byte>(count * LinuxEnvelope.ControlCapacity, pinned: true);

        public Libc.MessageHeader* this[int index] => AddressOf(_headers) + index;

        public Span<byte> Name(int index) => _names.AsSpan(index * LinuxEnvelope.NameCapacity, LinuxEnvelope.NameCapacity);

        public Span<byte> Control(int index) => _controls.AsSpan(index * LinuxEnvelope.ControlCapacity, (int)_headers[index].ControlLength);

        public void Prepare(int index, byte* bytes, int length)
        {
            _vectors[index] = new() { Start = bytes, Length = length };
            _headers[index] = new()
            {
                Name = AddressOf(_names) + (index * LinuxEnvelope.NameCapacity),
                NameLength = LinuxEnvelope.NameCapacity,
                Vectors = AddressOf(_vectors) + index,
                VectorCount = 1,
                Control = AddressOf(_controls) + (index * LinuxEnvelope.ControlCapacity),
                ControlLength = LinuxEnvelope.ControlCapacity,
            };
        }
    }
}
