using System.Text;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>One flow of a <see cref="ScriptedPhone"/>.</summary>
internal sealed class Line(ScriptedPhone phone, Flow flow)
{
    public Flow Flow => flow;

    public bool IsOpen => flow.IsOpen;

    /// <summary>Pongs and STUN responses.</summary>
    public List<byte[]> KeepAliveAnswers { get; } = [];

    /// <summary>The Call-ID and last CSeq of the REGISTERs sent on it.</summary>
    public (string CallId, int CSeq) Registration { get; set; } = (phone.Unique("reg"), 0);

    public string Via => $"SIP/2.0/{flow.Transport.ViaName} {flow.Local}";

    /// <summary>Sends the text with CRLF line ends, adding Content-Length and the empty line if it has none.</summary>
    public void Send(string message)
    {
        message = message.ReplaceLineEndings("\r\n");
        SendBytes(Encoding.UTF8.GetBytes(message.Contains("\r\n\r\n", StringComparison.Ordinal) ? message : $"{message.TrimEnd()}\r\nContent-Length: 0\r\n\r\n"));
    }

    public Request Send(Request request)
    {
        SendBytes(Encoding.UTF8.GetBytes(request.On(this)));
        return request;
    }

    public void SendBytes(byte[] bytes) => phone.Host.Run(() => flow.Send(bytes));

    public void Close() => phone.Host.Run(() => flow.Close(CloseReason.Done));
}
