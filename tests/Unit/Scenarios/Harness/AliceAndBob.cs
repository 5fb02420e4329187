using System.Net;
using EdgeTier.Edge;
using EdgeTier.Registrar;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>The usual cast. Alice is registered through edge 0; Bob has yet to register.</summary>
public abstract class AliceAndBob
{
    private protected AliceAndBob(RegistrarOptions? options = null, EdgeOptions? edgeOptions = null, int registrars = 1)
    {
        Tier = new Tier(registrars: registrars, options: options, edgeOptions: edgeOptions);
        (Alice, Bob) = (Tier.Phone("alice"), Tier.Phone("bob"));
        AliceLine = Alice.Register(Tier.Edges[0]);
    }

    private protected Tier Tier { get; }

    private protected World World => Tier.World;

    private protected ScriptedPhone Alice { get; }

    private protected ScriptedPhone Bob { get; }

    private protected Line AliceLine { get; }

    private protected static IPNetwork[] Only(string address) => [IPNetwork.Parse($"{address}/32")];

    private protected Line RegisterBob(Transport transport = Transport.Tcp, int regId = 1) => Bob.Register(Tier.Edges[1], regId, transport);

    /// <summary>Registers a phone through edge 1, with a Contact and headers of the test's choosing.</summary>
    private protected Text RegisterAs(ScriptedPhone phone, string contact, params string[] headers)
    {
        Line line = phone.Connect(Tier.Edges[1].Host);
        return phone.Ask(line, phone.NewRegister(line, regId: 0).Without("Contact").Plus($"Contact: {contact}").Plus(headers));
    }

    /// <summary>Alice sends a request, with her login.</summary>
    private protected Request Send(string method, string uri, params string[] headers) => Alice.SendWithLogin(AliceLine, Alice.New(method, uri).Plus(headers));

    private protected Request CallBob(params string[] headers) => Send("INVITE", Bob.Aor, headers);
}
