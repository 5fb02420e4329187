using System.Globalization;
using System.Text.RegularExpressions;

namespace EdgeTier.Tests.Processes.NatLab;

/// <summary>A machine with a private address, and the NAT in front of it.</summary>
internal sealed record Home(LabHost Machine, LabHost Nat, string PublicAddress)
{
    /// <summary>Half of the packets that two seconds of audio take.</summary>
    public const int Audible = 50;

    public static async Task<Home> CreateAsync(Tier tier, LabHost internet, int number, Mapping mapping)
    {
        var home = new Home(await LabHost.CreateAsync(tier), await LabHost.CreateAsync(tier), $"203.0.113.{10 + number}");
        await home.Nat.PlugAsync("wan", internet, $"{home.PublicAddress}/24");

        // Without the input rule, a packet that came before its hole was punched would claim the port for the NAT itself.
        await home.Nat.ShellAsync($$"""
            ip link add lan up type bridge
            ip address add 192.168.{{number}}.1/24 dev lan
            echo 1 >/proc/sys/net/ipv4/ip_forward
            nft -f - <<'END'
            table ip home {
              counter from_server {}
              counter from_peers {}
              chain input { type filter hook input priority filter; policy drop; }
              chain forward {
                type filter hook forward priority filter; policy drop;
                iifname "wan" ct state established ip saddr {{Lab.Server}} udp sport != 5060 counter name from_server
                iifname "wan" ct state established ip saddr != {{Lab.Server}} counter name from_peers
                iifname "lan" accept
                ct state established,related accept
              }
              chain translate { type nat hook postrouting priority srcnat; oifname "wan" masquerade {{(mapping == Mapping.Random ? "fully-random" : "")}}; }
            }
            END
            """);
        await home.Machine.PlugAsync("eth0", home.Nat, $"192.168.{number}.2/24");
        await home.Machine.ShellAsync($"ip route add default via 192.168.{number}.1");
        return home;
    }

    /// <summary>Forgets every mapping, as a router does that restarts.</summary>
    public Task FlushAsync() => Nat.ShellAsync("conntrack --flush");

    /// <summary>How many packets, SIP aside, have come in from the relay and from anywhere else.</summary>
    public async Task<(long Relayed, long Direct)> PacketsAsync() => (await CountAsync("from_server"), await CountAsync("from_peers"));

    private async Task<long> CountAsync(string counter) =>
        long.Parse(Regex.Match(await Nat.ShellAsync($"nft list counter ip home {counter}"), @"packets (\d+)").Groups[1].Value, CultureInfo.InvariantCulture);
}
