using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;

namespace EdgeTier.Cli.Probe;

/// <summary>Checks each address of each proxy in turn, so that the user never has more than one binding of ours.</summary>
internal sealed class Prober(Vantage vantage, bool neverInvite, CancellationToken stopping)
{
    public async Task<ProbeReport> RunAsync()
    {
        List<FlowReport> flows = [];
        foreach (PeerUri proxy in vantage.Proxies)
        {
            List<ProxyAddress> addresses = await vantage.LocateAsync(proxy).WaitAsync(stopping);
            if (addresses.Count == 0) flows.Add(new FlowReport(proxy.ToString(), null, Check.Failed($"DNS gave no usable address for {proxy.Host}")));
            foreach (ProxyAddress address in addresses) flows.Add(await CheckAsync(address));
        }

        return new ProbeReport(vantage.Account.ToString(), flows);
    }

    private async Task<FlowReport> CheckAsync(ProxyAddress address)
    {
        stopping.ThrowIfCancellationRequested();
        await using var device = new Device(vantage, address, Guid.NewGuid(), "gruu");
        var report = new FlowReport(address.Proxy.ToString(), address.ToString(), await device.RegisterAsync());
        if (device.Registration is null) return report;

        try
        {
            // RFC 5626 §4.2.1. The call goes first, because a keep-alive that fails takes the flow with it.
            bool outbound = device.Registration.Values(HeaderName.Require).Contains("outbound"u8);
            report = report with
            {
                Outbound = outbound ? Check.Passed("Require: outbound") : Check.Failed("the 200 has no Require: outbound"),
                Call = await new SelfCall(vantage, device, stopping).RunAsync(neverInvite),
                KeepAlive = outbound ? await device.KeepAliveAsync(stopping) : Check.Skipped,
            };
        }
        finally
        {
            report = report with { Unregister = await device.UnregisterAsync() };
        }

        return report;
    }
}
