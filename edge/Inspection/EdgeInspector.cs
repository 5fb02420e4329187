using EdgeTier.Link.Contract;
using EdgeTier.Link.Inspection;
using EdgeTier.Link.Sessions;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Edge.Inspection;

/// <summary>Answers the questions that registrars pass on from an administrator.</summary>
internal sealed class EdgeInspector(EdgeProxy edge, INetwork network)
{
    /// <summary>Captures share the link with calls, and give way to them.</summary>
    private const int LinkBacklog = 256 * 1024;

    private readonly PodInspector _pod = new(edge.Self, edge.Engine, network, edge.Flows, edge.Keys);

    public void OnQuestion(LinkSession asker, Question question) =>
        asker.Send(new Frame { Answer = _pod.Answer(question, edge.IsReady, edge.IsDraining, edge.Links, (captured, message) => Deliver(captured, message, asker)) });

    /// <summary>
    /// Each capture goes to the replica that handles its call, over the link that carries the message itself. So no
    /// message is shown before the one that caused it, whatever the pods' clocks say.
    /// </summary>
    private bool Deliver(Captured captured, SipMessage message, LinkSession asker)
    {
        LinkSession? handler = (edge.Registrars.FlowFor(message, LinkFlow.Whole(asker), default, resumed: false) as LinkFlow)?.Session;
        if (handler is not { QueuedBytes: < LinkBacklog }) return false;
        handler.Send(new Frame { Captured = captured });
        return true;
    }
}
