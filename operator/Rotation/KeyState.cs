using System.Globalization;
using System.Text;
using EdgeTier.Link.Keys;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Rotation;

/// <summary>
/// All that a rotation needs to go on. It lives in the key Secret and each step is one write of that, so an operator
/// that is killed at any moment loses nothing.
/// </summary>
/// <param name="Keys">The Secret's data.</param>
/// <param name="Request">The last value of the rotate-keys annotation that was acted on.</param>
/// <param name="Superseded">For old keys, by id, when the last pod stopped signing with them.</param>
internal sealed record KeyState(KeySet Keys, string? Request, IReadOnlyDictionary<byte, DateTimeOffset> Superseded)
{
    /// <summary>Old keys that some pod may still sign with.</summary>
    public IEnumerable<TierKey> Fading => Keys.Ring.Keys.TakeWhile(key => key.Id != Keys.Ring.Active.Id).Where(key => !Superseded.ContainsKey(key.Id));

    /// <summary>When a pod was first found to hold up publishing or retiring a key. The ring itself has no trace of those being due.</summary>
    public DateTimeOffset? WaitingSince { get; init; }

    /// <summary>When the rotation began, if its new key does not yet sign on every pod, or else since when a step has been held up.</summary>
    public DateTimeOffset? RotatingSince => Keys.Pending is not null || Fading.Any() ? Keys.Ring.Keys[^1].Created : WaitingSince;

    /// <summary>Fails with <see cref="KeysException"/>.</summary>
    public static KeyState Read(V1Secret secret)
    {
        var keys = KeySet.Parse(secret.Data?.ToDictionary(file => file.Key, file => Encoding.UTF8.GetString(file.Value)) ?? []);

        // A time that cannot be read is taken again, which only keeps its key for longer.
        Dictionary<byte, DateTimeOffset> superseded = [];
        foreach (string entry in (secret.GetAnnotation(Names.Superseded) ?? "").Split(','))
        {
            if (entry.Split('=') is [string key, string time] && byte.TryParse(key, out byte id) && keys.Ring.Find(id) is not null
                && DateTimeOffset.TryParse(time, CultureInfo.InvariantCulture, out DateTimeOffset since))
                superseded[id] = since;
        }

        return new(keys, secret.GetAnnotation(Names.RotateKeys), superseded)
        {
            WaitingSince = DateTimeOffset.TryParse(secret.GetAnnotation(Names.WaitingSince), CultureInfo.InvariantCulture, out DateTimeOffset waiting) ? waiting : null,
        };
    }

    public void WriteTo(V1Secret secret)
    {
        secret.Data = Keys.Files.ToDictionary(file => file.Key, file => Encoding.UTF8.GetBytes(file.Value));
        secret.SetAnnotation(Names.RotateKeys, Request);
        secret.SetAnnotation(Names.WaitingSince, WaitingSince?.ToString("O", CultureInfo.InvariantCulture));
        secret.SetAnnotation(Names.Superseded, Superseded.Count == 0 ? null : string.Join(',', Superseded.Select(key => $"{key.Key}={key.Value:O}")));
    }
}
