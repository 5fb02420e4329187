using System.Collections.Immutable;
using System.IO.Hashing;
using System.Text;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Inspection;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Registrar.Routing;
using EdgeTier.Registrar.Users;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;
using Google.Protobuf;

namespace EdgeTier.Registrar.Inspection;

/// <summary>Says where a call to a user would go and why, by asking what a call would ask. Used on the loop.</summary>
internal sealed class UserInspector(Dispatch dispatch, IBindingStore store, IUserDirectory users, Inquiries inquiries)
{
    public void Explain(UserQuery query, Action<UserReport> then, Action<Exception> failed)
    {
        string aor = AorOf(query.User);
        (string name, string domain) = AddressOfRecord.Split(aor);
        dispatch.Loop.Await(users.FindAsync(name, domain), user => dispatch.Loop.Await(dispatch.Location.FindAsync(aor), targets => AskEdges(user, targets), failed), failed);

        void AskEdges(User? user, List<Target> targets)
        {
            var flows = new FlowQuery { Only = { targets.Select(target => ByteString.CopyFrom(target.Binding!.Flow)) } };
            bool known = user is not null && dispatch.Options.Domains.Contains(domain);
            inquiries.Ask(new Question { Flows = flows }, answers => then(new UserReport
            {
                User = aor,
                Known = known,
                Bindings = { InRingingOrder(targets, answers, known) },
                Voicemail = dispatch.Options.Voicemail ?? "",
                Failures = { dispatch.Failures.Of(aor) },
            }));
        }
    }

    public void Unbind(UserQuery query, Action<UserReport> then, Action<Exception> failed)
    {
        string aor = AorOf(query.User);
        ImmutableArray<Binding> removed = [];
        dispatch.Loop.Await(store.UpdateAsync(aor, Remove), _ => Report(), failed);

        ImmutableArray<Binding> Remove(ImmutableArray<Binding> bindings)
        {
            removed = bindings.RemoveAll(binding => query.Binding.Length > 0 && IdOf(binding) != query.Binding);
            return bindings.RemoveAll(removed.Contains);
        }

        void Report()
        {
            List<Target> targets = [.. removed.Select(binding => Target.Of(aor, binding, null))];
            targets.ForEach(target => dispatch.Failures.NoteLost(aor, "binding removed by an administrator", target.Party.Flow));
            then(new UserReport { User = aor, Bindings = { targets.Select(Describe) } });
        }
    }

    /// <summary>Stays the same while the binding is refreshed.</summary>
    private static string IdOf(Binding binding) =>
        $"{XxHash32.HashToUInt32(binding.RegId == 0 ? new NameAddress(binding.Contact).Uri.Text : Encoding.UTF8.GetBytes($"{binding.Instance} {binding.RegId}")):x8}";

    private static BindingInfo Describe(Target target)
    {
        Binding binding = target.Binding!;
        string contact = new NameAddress(binding.Contact).Uri.Text.AsString();
        return new BindingInfo
        {
            Id = IdOf(binding),
            Device = binding.Instance ?? contact,
            RegId = (uint)binding.RegId,
            Contact = contact,
            Q = target.Priority / 1000.0,
            RefreshedAt = PodInspector.TimeOf(binding.RefreshedAt),
            ExpiresAt = PodInspector.TimeOf(binding.ExpiresAt),
            Flow = target.Party.Flow is { } flow
                ? new FlowInfo { Name = flow.ToString(), Pod = flow.Owner, Transport = flow.Transport.Name, Address = flow.IsConnection ? "" : flow.Remote.ToString() }
                : new FlowInfo { Name = $"via {binding.Path.AsSpan().AsString()}" },
        };
    }

    private string AorOf(string user) => user.LastIndexOf('@') is > 0 and int at
        ? AddressOfRecord.Of(user[..at], user[(at + 1)..].ToLowerInvariant())
        : AddressOfRecord.Of(user, dispatch.Options.Domains[0]);

    /// <summary>The order of <see cref="NewCall"/> among devices, and of <see cref="DeviceBranch"/> among a device's flows.</summary>
    private IEnumerable<BindingInfo> InRingingOrder(List<Target> targets, List<Answer> answers, bool known)
    {
        foreach (IGrouping<uint, Target> device in targets.GroupBy(target => target.Party.Device).OrderByDescending(device => device.First().Priority))
        {
            bool taken = !known;
            foreach (Target target in dispatch.Reach.BestFirst(device.DistinctBy(target => target.Binding)))
            {
                BindingInfo info = Describe(target);
                FlowInfo? held = answers.SelectMany(answer => answer.Flows).FirstOrDefault(flow => flow.Name == info.Flow.Name);
                bool isDenied = held is null && target.Party.Flow is { IsConnection: true } && answers.Exists(answer => answer.Pod.Name == info.Flow.Pod && answer.Id != 0);
                info.Flow = held ?? info.Flow;
                info.Problem = ProblemOf(target, isDenied) ?? "";
                info.Chosen = !taken && info.Problem.Length == 0;
                taken |= info.Chosen;
                yield return info;
            }
        }
    }

    /// <summary>Another vendor's edge is taken on trust, since to look for a way there would open a connection.</summary>
    private string? ProblemOf(Target target, bool isDeniedByItsPod) =>
        target.Binding!.IsMoving ? "its edge sent it elsewhere, and it is expected back"
        : target.Party.Peer is not null ? null
        : dispatch.Reach.To(target.Party) is { Flow: null } way ? Wording.Of(way.Failure, target.Party.Flow)
        : isDeniedByItsPod ? Wording.Of(FlowFailure.Closed, target.Party.Flow)
        : target.Party.Flow is { IsDirect: false } && !IsSignedWithKnownKey(target.Binding.Path) ? Wording.RetiredKey
        : null;

    private bool IsSignedWithKnownKey(ReadOnlySpan<byte> path) => FlowToken.Read(dispatch.Keys, new NameAddress(path[..path.LengthBefore(',')]).Uri.User) is not null;
}
