using System.Security.Cryptography.X509Certificates;
using EdgeTier.Link.Keys;
using Prometheus;

namespace EdgeTier.Cli.Metrics;

internal static class KeyMetrics
{
    /// <param name="metrics">Where to publish.</param>
    /// <param name="keys">The tier's, as last loaded.</param>
    /// <param name="forPhones">The certificate of the TLS listeners, if there are any.</param>
    public static void PublishKeys(this NodeMetrics metrics, Func<TierKeys> keys, Func<X509Certificate2?> forPhones)
    {
        metrics.Gauge("edgetier_keys_generation", "The version of the tier's keys that this pod has loaded.", () => keys().Ring.Generation);
        metrics.Gauge("edgetier_key_created_timestamp_seconds", "When the key that signs tokens was made.", () => keys().Ring.Active.Created.ToUnixTimeSeconds());
        Gauge expiry = metrics.Factory.CreateGauge("edgetier_certificate_expiry_timestamp_seconds", "When each certificate in use ends.", "certificate");
        metrics.OnScrape(() =>
        {
            expiry.WithLabels("link").SetToTimeUtc(keys().Certificate.NotAfter);
            if (forPhones() is { } certificate) expiry.WithLabels("tls").SetToTimeUtc(certificate.NotAfter);
        });
    }
}
