using System.Net.NetworkInformation;

namespace EdgeTier.Tests.Processes.Harness;

internal static class Isolation
{
    /// <summary>For a test whose software sends wherever a message tells it to.</summary>
    public static void Require() => Assert.True(
        NetworkInterface.GetAllNetworkInterfaces().All(card => card.NetworkInterfaceType == NetworkInterfaceType.Loopback || card.GetIPProperties().UnicastAddresses.Count == 0),
        "This test runs only where there is nothing but loopback. Start it through tests/run or tests/isolated.");
}
