using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Load.Generation;

/// <summary>Rings and answers every INVITE at once, gives every other request 200, and remembers nothing.</summary>
internal static class Callee
{
    public static void Answer(SipMessage request, Flow flow)
    {
        if (request.Method == SipMethod.Ack) return;
        if (request.Method != SipMethod.Invite)
        {
            using SipWriter done = Responses.Start(request, flow, 200);
            flow.Send(done.Finish().Written);
            return;
        }

        using SipWriter ringing = OfDialog(request, flow, 180), answer = OfDialog(request, flow, 200);
        flow.Send(ringing.Finish().Written);
        flow.Send(answer.FinishWithSdp().Written);
    }

    private static SipWriter OfDialog(SipMessage invite, Flow flow, int status) =>
        Responses.Start(invite, flow, status).Copy(invite, HeaderName.RecordRoute).Contact(flow, invite.To.Uri.User[1..].AsNumber() ?? 0).Write("\r\n"u8);
}
