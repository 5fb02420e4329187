using System.Threading.Channels;
using EdgeTier.Link.Contract;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Sip.Scheduling;
using Grpc.Core;

namespace EdgeTier.Registrar.Inspection;

/// <summary>Brings the calls of the <c>edgetier</c> command onto the loop. Serve it only to those who may know who is registered.</summary>
public sealed class InspectorService(RegistrarServer registrar, IBindingStore store) : Inspector.InspectorBase
{
    private const int MaxTraces = 8;
    private const int MaxCapturesQueued = 1024;

    private static readonly TimeSpan Renewal = TimeSpan.FromSeconds(1);

    private SipLoop Loop => registrar.Engine.Loop;

    public override async Task<Answers> Ask(Question request, ServerCallContext context)
    {
        List<Answer> answers = await AskAsync(request);
        try
        {
            if (request.KindCase == Question.KindOneofCase.None) answers[0].Pod.Bindings = (uint)await store.CountAsync();
        }
        catch (StoreException)
        {
            // The answer without a count says as much.
        }

        return new Answers { Answers_ = { answers } };
    }

    public override Task<UserReport> Explain(UserQuery request, ServerCallContext context) =>
        OnLoopAsync<UserReport>((then, failed) => registrar.Users.Explain(request, then, failed));

    public override Task<UserReport> Unbind(UserQuery request, ServerCallContext context) =>
        OnLoopAsync<UserReport>((then, failed) => registrar.Users.Unbind(request, then, failed));

    public override async Task Trace(Watch request, IServerStreamWriter<Captured> responseStream, ServerCallContext context)
    {
        var queue = Channel.CreateBounded<Captured>(MaxCapturesQueued);
        uint dropped = 0;
        using (Loop.Enter())
        {
            if (registrar.Inquiries.Readers.Count == MaxTraces || !registrar.Inquiries.Readers.TryAdd(request.Id, Enqueue))
                throw new RpcException(new Status(StatusCode.ResourceExhausted, $"{MaxTraces} traces are running already; stop one"));
        }

        try
        {
            // Asking again keeps the watch alive, and brings in edges that have linked since.
            var question = new Question { Watch = request };
            await AskAsync(question);
            await using ITimer renewals = Loop.Time.CreateTimer(_ => AskAsync(question), null, Renewal, Renewal);
            await responseStream.WriteAsync(new Captured(), context.CancellationToken);
            await foreach (Captured captured in queue.Reader.ReadAllAsync(context.CancellationToken)) await responseStream.WriteAsync(captured, context.CancellationToken);
        }
        finally
        {
            using (Loop.Enter()) registrar.Inquiries.Readers.Remove(request.Id);
        }

        void Enqueue(Captured captured)
        {
            captured.Dropped += dropped;
            uint withThis = captured.Dropped + 1;
            dropped = queue.Writer.TryWrite(captured) ? 0 : withThis;
        }
    }

    private Task<List<Answer>> AskAsync(Question question) => OnLoopAsync<List<Answer>>((then, _) => registrar.Inquiries.Ask(question, then));

    private Task<T> OnLoopAsync<T>(Action<Action<T>, Action<Exception>> start)
    {
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        using (Loop.Enter()) start(done.SetResult, fault => done.SetException(new RpcException(new Status(StatusCode.Aborted, fault.Message))));
        return done.Task;
    }
}
