using EdgeTier.Sip.Messages;

namespace EdgeTier.Sip.Proxy;

/// <summary>Chooses among the refusals of a fork (RFC 3261 §16.7 steps 6 and 7).</summary>
internal struct BestResponse
{
    private List<SipMessage>? _challenges;
    private List<int>? _passedOver;

    public int Status { get; private set; }

    /// <summary>Null when the status stands for a failure, and nobody sent it.</summary>
    public SipMessage? Response { get; private set; }

    /// <summary>
    /// What the other branches said, or 408 where one rang in vain. Empty if the best response settles the matter for all of
    /// them: it is global, the caller's own doing, or something that the caller can act on.
    /// </summary>
    public readonly IEnumerable<int> Others => Status is >= 400 and < 600 and not 487 && !IsRemediable(Status) ? _passedOver ?? [] : [];

    public void Consider(int status, SipMessage? response)
    {
        if (response is { Status: 401 or 407 }) (_challenges ??= []).Add(response);
        if (Status != 0 && Rank(status, response) >= Rank(Status, Response))
        {
            PassOver(status, response);
            return;
        }

        PassOver(Status, Response);
        (Status, Response) = (status, response);
    }

    /// <summary>A chosen challenge carries all the others, so that the caller can answer them in one go.</summary>
    public readonly void AddOtherChallenges(MessageEditor chosen)
    {
        if (Status is not (401 or 407)) return;
        foreach (SipMessage other in _challenges ?? [])
        {
            if (other == Response) continue;
            foreach (HeaderName name in (ReadOnlySpan<HeaderName>)[HeaderName.WwwAuthenticate, HeaderName.ProxyAuthenticate])
            {
                foreach (ReadOnlySpan<byte> challenge in other.WholeValues(name)) chosen.Append(name, $"{challenge}");
            }
        }
    }

    private void PassOver(int status, SipMessage? response)
    {
        if (response is not null || status == 408) (_passedOver ??= []).Add(status);
    }

    private static bool IsRemediable(int status) => status is 401 or 407 or 415 or 420 or 484;

    /// <summary>6xx, then the lowest class. Within one: what the caller can act on, what a device said, then silence.</summary>
    private static int Rank(int status, SipMessage? response) => (status / 100 % 6 * 10) + status switch
    {
        _ when IsRemediable(status) => 0,

        // A phone with a stale second binding gets the call twice, and says this to one of them (RFC 3261 §8.2.2.2). It comes last of all.
        482 => 20,
        _ when response is not null => 1,
        408 => 2,
        _ => 3,
    };
}
