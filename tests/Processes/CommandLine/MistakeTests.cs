using System.Net;
using System.Net.Sockets;

namespace EdgeTier.Tests.Processes.CommandLine;

/// <summary>Each mistake ends in one line that names it, and exit code 2.</summary>
public sealed class MistakeTests : IAsyncDisposable
{
    private readonly Tier _tier = new();

    public ValueTask DisposeAsync() => _tier.DisposeAsync();

    [Theory]
    [InlineData("egde", "egde")]
    [InlineData("keys", "edgetier keys --help")]
    [InlineData("keys init", "edgetier keys init --help")]
    [InlineData("keys init keys", "already exists")]
    [InlineData("keys init users.csv", "users.csv")]
    [InlineData("edge", "--listen is missing")]
    [InlineData("registrar", "--domain is missing")]
    [InlineData("up --port 70000", "--port '70000'")]
    [InlineData("users import users.csv --store memory", "--store")]
    [InlineData("users import absent.csv --store redis://127.0.0.1:1", "absent.csv")]
    [InlineData("users import users.csv --store redis://127.0.0.1:1", "127.0.0.1:1")]
    public Task In_a_command(string line, string named) => FailsNamingAsync(_tier.Run(Paths.EdgeTier, line.Split(' ')), named);

    [Theory]
    [InlineData("--lisen udp://127.0.0.1:5060", "--lisen")]
    [InlineData("--flow-timer", "--flow-timer")]
    [InlineData("--flow-timer --log-level info", "--flow-timer")]
    [InlineData("--flow-timer 1 --flow-timer 2", "more than once")]
    [InlineData("--source-rate -1", "--source-rate '-1'")]
    [InlineData("--name two\nlines", @"two\u000alines")]
    [InlineData("--listen sctp://127.0.0.1:5060", "--listen 'sctp:")]
    [InlineData("--listen udp://192.0.2.1:5060", "192.0.2.1")]
    [InlineData("--listen tcp://127.0.0.1:0?proxy-protocol=true", "--proxy-from")]
    [InlineData("--registrar 127.0.0.1:7000", "grpc://HOST:PORT")]
    [InlineData("--registrar grpc://127.0.0.1:1 --registrar sip:127.0.0.1:1", "--registrar")]
    [InlineData("--registrar grpc://0.0.0.0:7000", "only for listening")]
    [InlineData("--registrar grpc://[::]:7000", "only for listening")]
    [InlineData("--registrar sip:0.0.0.0", "only for listening")]
    [InlineData("--advertise 0.0.0.0", "only for listening")]
    [InlineData("--dns-server 0.0.0.0", "only for listening")]
    [InlineData("--dns-server 127.1", "--dns-server '127.1'")]
    [InlineData("--registrar-from 10.244/16", "--registrar-from '10.244/16'")]
    [InlineData("--registrar-from 10.244.0.0/16", "only for a sip: registrar")]
    [InlineData("--keys absent", "absent")]
    [InlineData("--keys users.csv", "users.csv")]
    [InlineData("--tls-cert users.csv", "--tls-cert users.csv")]
    [InlineData("--tls-cert keys", "--tls-cert keys")]
    [InlineData("--tls-key keys/edge.key", "--tls-key keys/edge.key")]
    [InlineData("--advertise-file users.csv", "line 1")]
    [InlineData("--upstream-ca absent.pem", "--upstream-ca absent.pem")]
    [InlineData("--admin 192.0.2.1:9060", "--admin 192.0.2.1:9060")]
    public Task In_an_edges_options(string options, string named)
    {
        _tier.AddRegistrar();
        return FailsNamingAsync(_tier.AddEdge(options.Split(' ')), named);
    }

    [Theory]
    [InlineData("--domain sip:example.com", "--domain")]
    [InlineData("--users absent.csv", "absent.csv")]
    [InlineData("--users tls.crt", "line 1")]
    [InlineData("--users store", "--store redis")]
    [InlineData("--store postgres://localhost", "sqlite:PATH")]
    [InlineData("--store sqlite:users.csv", "users.csv")]
    [InlineData("--store sqlite:keys", "keys")]
    [InlineData("--store redis://127.0.0.1:1?colour=red", "The Redis URL has an unknown, empty or repeated option. The options are prefix, wait")]
    [InlineData("--trust 10.1", "--trust '10.1'")]
    [InlineData("--trust 203.0.113.7/3", "write 203.0.113.7/32 for that one address, or 192.0.0.0/3")]
    [InlineData("--min-expires 600 --max-expires 60", "--max-expires 60")]
    [InlineData("--upstream pbx.test", "--upstream 'pbx.test'")]
    [InlineData("--listen udp://127.0.0.1:0 --upstream sips:127.0.0.1", "--listen tls:")]
    public Task In_a_registrars_options(string options, string named) => FailsNamingAsync(_tier.AddRegistrar(options.Split(' ')), named);

    [Theory]
    [InlineData("--listen", "tcp://")]
    [InlineData("--link", "")]
    [InlineData("--admin", "")]
    public async Task A_port_that_is_taken(string option, string scheme)
    {
        using var squatter = new TcpListener(IPAddress.Loopback, Ports.Next());
        squatter.Start();

        await FailsNamingAsync(_tier.AddRegistrar(option, $"{scheme}{squatter.LocalEndpoint}"), $"{squatter.LocalEndpoint}");
    }

    [Fact]
    public async Task A_second_registrar_on_one_SQLite_file()
    {
        await _tier.StartAsync(edges: 0, "--store", "sqlite:bindings.db");

        await FailsNamingAsync(_tier.AddRegistrar("--store", "sqlite:bindings.db"), "bindings.db");
    }

    private static Task FailsNamingAsync(Node node, string named)
    {
        node.Launch();
        return FailsNamingAsync(node.Process, named);
    }

    private static async Task FailsNamingAsync(Child process, string named)
    {
        Assert.Equal(2, await process.ExitCodeAsync());
        Assert.DoesNotContain("Exception", process.Output);

        // The log, whose lines start with the time, may have begun by then.
        string line = Assert.Single(process.Lines, line => !line.StartsWith("20", StringComparison.Ordinal));
        Assert.StartsWith("edgetier: ", line);
        Assert.Contains(named, line);
    }
}
