using System.Collections.Immutable;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Registration;

/// <summary>What one REGISTER does to a user's bindings: all of it, or nothing (RFC 3261 §10.3 step 7).</summary>
/// <param name="callId">The hash of its Call-ID.</param>
/// <param name="cseq">Its sequence number.</param>
/// <param name="maxBindings">How many one user may have.</param>
/// <param name="isResumed">Whether another replica may have applied it already, and died before it could say so.</param>
internal sealed class BindingChange(ulong callId, uint cseq, int maxBindings, bool isResumed)
{
    public ulong CallId => callId;

    /// <summary>One that expires the moment that it is refreshed is a removal.</summary>
    public List<Binding> Contacts { get; } = new(1);

    public IEnumerable<Binding> Added => Contacts.Where(IsAddition);

    public bool RemovesAll { get; set; }

    /// <summary>Why the last <see cref="Apply"/> changed nothing.</summary>
    public Refusal? Refusal { get; private set; }

    /// <summary>Keeps bindings in the order of their last refresh.</summary>
    public ImmutableArray<Binding> Apply(ImmutableArray<Binding> before)
    {
        Refusal = null;
        if (RemovesAll) return before.Any(IsLater) ? Refuse(Refusal.OutOfOrder, before) : before.IsEmpty ? before : [];

        ImmutableArray<Binding> after = before;
        foreach (Binding contact in Contacts)
        {
            // A phone that changes its Contact may list the old one for removal after the new, under the same reg-id.
            if (!IsAddition(contact) && IsAddedToo(contact)) continue;
            Binding? replaced = null;
            foreach (Binding binding in after) replaced = IsReplacedBy(binding, contact) ? binding : replaced;
            if (replaced is not null && IsLater(replaced) && before.Contains(replaced)) return Refuse(Refusal.OutOfOrder, before);
            if (replaced is not null) after = after.Remove(replaced);
            if (IsAddition(contact)) after = Add(after, contact, replaced);
        }

        bool tooMany = after.Length > maxBindings && after.Length > before.Length && after.Count(binding => !binding.IsMoving) > maxBindings;
        return tooMany ? Refuse(Refusal.TooManyBindings, before) : after;
    }

    private static bool IsAddition(Binding contact) => contact.ExpiresAt > contact.RefreshedAt;

    /// <summary>RFC 5626 §6: an outbound binding is known by instance and reg-id, any other by its URI.</summary>
    private static bool IsReplacedBy(Binding binding, Binding contact) =>
        binding.RegId == contact.RegId
        && (contact.RegId != 0 ? binding.Instance == contact.Instance : new NameAddress(binding.Contact).Uri.IsEquivalentTo(new NameAddress(contact.Contact).Uri));

    private static ImmutableArray<Binding> Add(ImmutableArray<Binding> bindings, Binding contact, Binding? replaced)
    {
        // A phone without outbound comes back from a drain under a new Contact.
        if (replaced is null && bindings.FirstOrDefault(binding => binding is { IsMoving: true, RegId: 0 } && binding.Instance == contact.Instance) is { } back)
            bindings = bindings.Remove(back);
        if (contact.Instance is null) return bindings.Add(replaced is null && !bindings.IsEmpty ? contact with { Traits = contact.Traits | BindingTraits.Newcomer } : contact);

        // RFC 5627 §5.1: a new Call-ID ends all of the device's temporary GRUUs, as does its having had no binding at all.
        Binding? sibling = replaced?.Instance == contact.Instance ? replaced : bindings.LastOrDefault(binding => binding.Instance == contact.Instance);
        if (sibling is not null && (sibling.RegId != contact.RegId || sibling.CallId == contact.CallId)) return bindings.Add(contact with { GruuEpoch = sibling.GruuEpoch });
        uint epoch = (uint)Entropy.Next();
        return [.. bindings.Append(contact).Select(binding => binding.Instance == contact.Instance ? binding with { GruuEpoch = epoch } : binding)];
    }

    private bool IsAddedToo(Binding removal) => Added.Any(added => IsReplacedBy(added, removal));

    private bool IsLater(Binding binding) => binding.CallId == callId && (binding.CSeq > cseq || (binding.CSeq == cseq && !isResumed));

    private ImmutableArray<Binding> Refuse(Refusal refusal, ImmutableArray<Binding> unchanged)
    {
        Refusal = refusal;
        return unchanged;
    }
}
