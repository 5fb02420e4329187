using System.CommandLine;
using System.Net;
using System.Security.Authentication;
using EdgeTier.Cli.Logging;
using EdgeTier.Cli.Options;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Keys;
using Grpc.Core;

namespace EdgeTier.Cli.Inspection;

/// <summary>Reaches every registrar of a tier from any one of them: its edges know where the others are.</summary>
internal sealed class TierClient : IDisposable
{
    /// <summary>The defaults are those of a registrar's pod.</summary>
    private static readonly Setting<string> Keys = new("--keys", "DIR", "The tier's keys, with the registrar's certificate.", Values.Text, "/etc/edgetier/keys");

    private static readonly Setting<DnsEndPoint> Registrar = new("--registrar", "URL", "Any registrar's link port. Repeats. [default: grpc://127.0.0.1:7000]", ReadRegistrar);

    private readonly List<Replica> _replicas = [];
    private readonly List<Answer> _status = [];

    public IReadOnlyList<Replica> Replicas => _replicas;

    /// <summary>Every pod, as it was when the command connected.</summary>
    public IEnumerable<PodInfo> Pods => Merge(_status).Select(answer => answer.Pod);

    /// <summary>A command that talks to a running tier, and whose result is its exit code.</summary>
    public static Command CommandWith(string name, string description, Func<ParseResult, TierClient, Task<int>> run, params IEnumerable<Setting> settings)
    {
        Command command = Setting.CommandWith(name, description, [.. settings, Output.Json, Registrar, Keys]);
        command.SetAction(async (line, _) =>
        {
            using var tier = new TierClient();
            try
            {
                await tier.ConnectAsync(line);
                return await run(line, tier);
            }
            catch (RpcException fault)
            {
                Warn($"the registrar failed: {Explain(fault)}");
                return 1;
            }
        });
        return command;
    }

    public static void Warn(string problem) => Console.Error.WriteLine($"edgetier: {Printable.Of(problem)}");

    public static string Explain(RpcException fault) => fault switch
    {
        { StatusCode: StatusCode.Unimplemented } => "it is older than this command",
        { Status.DebugException.InnerException: AuthenticationException } => "it is not a registrar of the tier that --keys belongs to",
        _ => fault.Status.DebugException?.GetBaseException().Message ?? fault.Status.Detail,
    };

    /// <summary>One answer from each pod.</summary>
    public async Task<List<Answer>> AskAsync(Question question)
    {
        Answers[] all = await Task.WhenAll(_replicas.Select(replica => replica.Client.AskAsync(question, deadline: Replica.Deadline).ResponseAsync));
        List<Answer> answers = [.. Merge(all.SelectMany(each => each.Answers_))];
        foreach (Answer silent in answers.Where(answer => answer.Id == 0)) Warn($"{silent.Pod.Name} did not answer");
        return answers;
    }

    /// <summary>The bindings as one replica sees them, and the failures that any has seen.</summary>
    public async Task<UserReport> ExplainAsync(string user)
    {
        Task<UserReport>[] asked = [.. _replicas.Select(replica => replica.Client.ExplainAsync(new UserQuery { User = user }, deadline: Replica.Deadline).ResponseAsync)];
        await Task.WhenAll((IEnumerable<Task>)asked).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // One that has lost its store is no reason to go without the others' word.
        Task<UserReport>[] answered = Array.FindAll(asked, report => report.IsCompletedSuccessfully);
        UserReport[] reports = await Task.WhenAll(answered.Length > 0 ? answered : asked);
        foreach ((Replica replica, Task<UserReport> report) in _replicas.Zip(asked))
        {
            if (report.Exception?.InnerException is RpcException fault) Warn($"the registrar at {replica.Address} failed: {Explain(fault)}; going on without it");
        }

        // Every replica hears of a flow that closes.
        List<FailureInfo> failures = [.. reports.SelectMany(report => report.Failures).DistinctBy(failure => (failure.What, failure.Flow, failure.CallId)).OrderBy(failure => failure.At)];
        reports[0].Failures.Clear();
        reports[0].Failures.AddRange(failures);
        return reports[0];
    }

    public void Dispose() => _replicas.ForEach(replica => replica.Dispose());

    private static IEnumerable<Answer> Merge(IEnumerable<Answer> answers) => answers
        .GroupBy(answer => (answer.Pod.Role, answer.Pod.Name), (_, ofPod) => ofPod.MaxBy(answer => (answer.Id != 0, answer.Flows.Count))!)
        .OrderByDescending(answer => answer.Pod.Role, StringComparer.Ordinal)
        .ThenBy(answer => answer.Pod.Name, StringComparer.Ordinal);

    private static DnsEndPoint ReadRegistrar(string text) =>
        text.Split("://", 2) is ["grpc", var address] ? Values.HostPort(address.TrimEnd('/')) : throw new FormatException("write it as grpc://HOST:PORT");

    private static TierKeys LoadKeys(string directory)
    {
        if (File.Exists(Path.Join(directory, "registrar.key"))) return TierKeys.Load(directory, LinkRole.Registrar);
        throw Keys.Error(directory, File.Exists(Path.Join(directory, "edge.key"))
            ? "an edge's certificate may not inspect the tier; run this in a registrar's pod"
            : "the registrar's keys are not there; name the directory that the registrar uses, or run this in its pod");
    }

    private async Task ConnectAsync(ParseResult line)
    {
        List<DnsEndPoint> given = Registrar.All(line) is [_, ..] some ? some : [new DnsEndPoint("127.0.0.1", 7000)];
        TierKeys keys = LoadKeys(Keys.Get(line));
        List<string> problems = [.. (await Task.WhenAll(given.Select(address => JoinAsync(address, keys)))).OfType<string>()];
        if (_replicas.Count == 0) throw new UsageException($"{problems[0]}; give --registrar grpc://HOST:PORT, the address of a registrar's --link");

        List<LinkInfo> others = [.. _status.SelectMany(answer => answer.Pod.Links).Where(link => IPEndPoint.TryParse(link.Address, out _) && !HasJoined(link.Peer)).DistinctBy(link => link.Peer)];
        problems.AddRange((await Task.WhenAll(others.Select(link => JoinAsync(Values.HostPort(link.Address), keys)))).OfType<string>());
        problems.ForEach(problem => Warn($"{problem}; going on without it"));
    }

    private bool HasJoined(string name) => _status.Exists(answer => answer.Pod.Role == "registrar" && answer.Pod.Name == name);

    /// <returns>What went wrong, if anything.</returns>
    private async Task<string?> JoinAsync(DnsEndPoint address, TierKeys keys)
    {
        var replica = new Replica(address, keys);
        try
        {
            Answers answers = await replica.Client.AskAsync(new Question(), deadline: Replica.Deadline);
            lock (_replicas)
            {
                if (HasJoined(answers.Answers_[0].Pod.Name)) replica.Dispose();
                else _replicas.Add(replica);
                _status.AddRange(answers.Answers_);
            }

            return null;
        }
        catch (RpcException fault)
        {
            replica.Dispose();
            return $"cannot ask the registrar at {replica.Address}: {Explain(fault)}";
        }
    }
}
