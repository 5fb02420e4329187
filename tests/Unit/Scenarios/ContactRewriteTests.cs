using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

public sealed class ContactRewriteTests
{
    [Fact]
    public void A_flow_is_held_until_the_contact_that_replaced_its_first_is_removed()
    {
        var tier = new Tier();
        ScriptedPhone bob = tier.Phone("bob");
        Line line = bob.Register(tier.Edges[0], regId: 0, Transport.Udp);
        (string old, string rewritten) = (bob.Contact, "<sip:bob@198.51.100.1:25060>");

        Register(rewritten, expires: 300);
        Register(old, expires: 0);
        Assert.Equal(1, tier.Edges[0].Proxy.Flows.Count);

        Register(rewritten, expires: 0);
        Assert.Equal(0, tier.Edges[0].Proxy.Flows.Count);

        void Register(string contact, int expires)
        {
            bob.Contact = contact;
            Assert.Equal(200, bob.Ask(line, bob.NewRegister(line, regId: 0, expires)).Status);
        }
    }
}
