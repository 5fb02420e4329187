using EdgeTier.Link.Contract;
using EdgeTier.Link.Inspection;
using EdgeTier.Link.Sessions;
using EdgeTier.Sip.Scheduling;

namespace EdgeTier.Registrar.Inspection;

/// <summary>Puts an administrator's question to this registrar and all its edges, and gathers what comes back. Used on the loop.</summary>
internal sealed class Inquiries(RegistrarServer registrar, PodInspector pod)
{
    /// <summary>Longer than it takes to notice a dead link. An edge from before this contract never answers.</summary>
    private const int Patience = 2_500;

    private readonly Dictionary<ulong, Action<LinkSession, Answer>> _open = [];
    private ulong _lastId;

    /// <summary>Who takes the captures of each watch.</summary>
    public Dictionary<ulong, Action<Captured>> Readers { get; } = [];

    public void Ask(Question question, Action<List<Answer>> then)
    {
        ulong id = ++_lastId;
        question = new Question(question) { Id = id };
        List<LinkSession> waiting = [.. registrar.Links];
        List<Answer> answers = [pod.Answer(question, registrar.IsReady, registrar.IsDraining, waiting, (captured, _) => Deliver(captured))];
        var deadline = new Alarm(Finish);
        _open[id] = (edge, answer) =>
        {
            if (waiting.Remove(edge)) answers.Add(answer);
            if (waiting.Count > 0) return;
            deadline.Unschedule();
            Finish();
        };
        registrar.Engine.Loop.Schedule(deadline, waiting.Count == 0 ? 0 : Patience);
        waiting.ForEach(edge => edge.Send(new Frame { Question = question }));

        void Finish()
        {
            _open.Remove(id);
            then([.. answers, .. waiting.Select(edge => new Answer { Pod = new PodInfo { Name = edge.PeerName, Role = "edge", State = "silent" } })]);
        }
    }

    public void OnFrame(LinkSession edge, Frame frame)
    {
        if (frame.Answer is { Pod: not null } answer) _open.GetValueOrDefault(answer.Id)?.Invoke(edge, answer);
        else if (frame.Captured is { At: not null } captured) Deliver(captured);
    }

    /// <summary>Always has room, since a reader counts for itself what it has to leave out.</summary>
    private bool Deliver(Captured captured)
    {
        Readers.GetValueOrDefault(captured.Watch)?.Invoke(captured);
        return true;
    }
}
