using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace EdgeTier.Tests.Processes.NatLab;

/// <summary>The tier's TURN logins, judged by Debian's coturn as the chart configures it.</summary>
public sealed class RelayTests
{
    private const int Granted = 0, Unauthorized = 401, Forbidden = 403;

    [Fact]
    public async Task The_relay_takes_what_the_command_prints_and_neither_an_altered_login_nor_one_under_another_secret()
    {
        const string User = "+49zoë";
        await using var lab = new Lab();
        lab.Tier.WriteUsers(User);
        await lab.StartAsync();
        await lab.StartEdgeAsync();
        Child relay = await lab.StartRelayAsync();
        LabHost phone = await lab.AddHostAsync("203.0.113.20/24");

        Dictionary<string, string> printed = (await Lab.RunTurnCommand(phone, User).SucceedsAsync()).Split('\n').ToDictionary(line => line[..10].Trim(), line => line[10..]);
        var login = new TurnLogin(printed["Username"], printed["Password"]);

        Assert.Equal($"turn:{Lab.Server}:{Lab.TurnPort}", printed["Server"]);
        Assert.InRange(DateTimeOffset.Parse(printed["Expires"], CultureInfo.InvariantCulture) - DateTimeOffset.UtcNow, TimeSpan.FromHours(23), TimeSpan.FromHours(24));
        Assert.Equal(Granted, await AllocateAsync(phone, login));
        Assert.Equal(Unauthorized, await AllocateAsync(phone, login with { Username = "2" + login.Username[1..] }));

        await File.WriteAllTextAsync(lab.SecretFile, "", TestContext.Current.CancellationToken);
        await lab.Registrar.SaysAsync("Keeping the last good version");
        Assert.Equal(Granted, await AllocateAsync(phone, await lab.TurnLoginAsync(User)));

        await File.WriteAllTextAsync(lab.SecretFile, "the second secret\r\n", TestContext.Current.CancellationToken);
        await lab.Registrar.SaysAsync("Reloaded");
        TurnLogin renewed = await lab.TurnLoginAsync(User);
        Assert.Equal(Unauthorized, await AllocateAsync(phone, renewed));

        await relay.KillAsync();
        await lab.StartRelayAsync("the second secret");
        Assert.Equal(Granted, await AllocateAsync(phone, renewed));
        Assert.Equal(Unauthorized, await AllocateAsync(phone, login));
    }

    [Fact]
    public async Task The_relay_refuses_a_login_that_has_expired()
    {
        await using var lab = new Lab();
        await lab.StartAsync("--turn-ttl", "1");
        await lab.StartEdgeAsync();
        await lab.StartRelayAsync();
        LabHost phone = await lab.AddHostAsync("203.0.113.20/24");

        TurnLogin login = await lab.TurnLoginAsync("alice");
        long end = long.Parse(login.Username.Split(':')[0], CultureInfo.InvariantCulture);
        await Wait.UntilAsync(() => DateTimeOffset.UtcNow.ToUnixTimeSeconds() > end + 1);

        Assert.Equal(Unauthorized, await AllocateAsync(phone, login));
    }

    [Theory]
    [InlineData(false, "203.0.113.30", new[] { "10.1.2.3", "100.64.0.9", "127.0.0.1", "169.254.7.7", "172.31.0.9", "192.168.9.9" })]
    [InlineData(true, "2001:db8::30", new[] { "::1", "fd00::9", "fe80::9", "64:ff9b::10.1.2.3", "::ffff:10.1.2.3" })]
    public async Task The_relay_lets_a_user_reach_a_public_address_and_no_private_one(bool ipv6, string open, string[] closed)
    {
        await using var lab = new Lab();
        await lab.StartAsync();
        await lab.StartEdgeAsync();
        await lab.StartRelayAsync();
        LabHost phone = await lab.AddHostAsync("203.0.113.20/24");
        await lab.AddHostAsync([open, .. closed.Where(address => address is not ("127.0.0.1" or "::1")).Select(address => address.Replace("::ffff:", "", StringComparison.Ordinal))]);
        using var client = new TurnClient(phone.UdpSocket(), await lab.TurnLoginAsync("alice"));

        Assert.Equal(Granted, await client.AllocateAsync(ipv6));
        Assert.Equal(Granted, await client.PermitAsync(open));
        foreach (string address in closed) Assert.Equal((address, Forbidden), (address, await client.PermitAsync(address)));
    }

    /// <summary>Two relayed phones need that. Behind one-to-one NAT, coturn turns its public address into its private one before it judges a peer.</summary>
    [Theory]
    [InlineData(Forbidden)]
    [InlineData(Granted, "--allowed-peer-ip=10.0.0.5")]
    public async Task A_relay_behind_NAT_reaches_itself_only_if_its_private_address_is_allowed(int verdict, params string[] arguments)
    {
        await using var lab = new Lab();
        await lab.StartAsync();
        await lab.StartEdgeAsync();
        await lab.Internet.ShellAsync("ip address add 10.0.0.5 dev lan");
        await lab.StartRelayAsync(arguments: ["--relay-ip=10.0.0.5", $"--external-ip={Lab.Server}", .. arguments]);
        using var client = new TurnClient(lab.Internet.UdpSocket(), await lab.TurnLoginAsync("alice"));

        Assert.Equal(Granted, await client.AllocateAsync());
        Assert.Equal(verdict, await client.PermitAsync(Lab.Server));
    }

    private static async Task<int> AllocateAsync(LabHost from, TurnLogin login)
    {
        // An allocation outlives its client, and another from the same port would be refused for that reason.
        Socket socket = from.UdpSocket();
        using var client = new TurnClient(socket, login);
        socket.Bind(new IPEndPoint(IPAddress.Any, Ports.Next()));
        return await client.AllocateAsync();
    }
}
