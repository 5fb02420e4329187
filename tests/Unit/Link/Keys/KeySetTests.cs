using EdgeTier.Link.Keys;

namespace EdgeTier.Tests.Unit.Link.Keys;

public sealed class KeySetTests
{
    private static readonly DateTimeOffset Now = DateTimeOffset.UtcNow;

    [Fact]
    public void Pods_that_are_one_step_of_a_rotation_apart_accept_each_other()
    {
        var first = KeySet.Create(Now);
        KeySet published = first.Publish(Now), activated = published.Activate();
        KeySet[] steps = [first, published, activated, activated.Retire()];

        Assert.Equal([1, 2, 3, 4], steps.Select(step => step.Ring.Generation));
        Assert.Equal([1, 1, 2, 2], steps.Select(step => (int)step.Ring.Active.Id));
        foreach ((KeySet behind, KeySet ahead) in steps.Zip(steps.Skip(1)))
        {
            AssertAccepts(behind, ahead);
            AssertAccepts(ahead, behind);
        }
    }

    [Fact]
    public void What_a_retired_key_signed_is_refused()
    {
        var first = KeySet.Create(Now);
        TierKeys after = KeyDirectory.Load(first.Publish(Now).Activate().Retire(), LinkRole.Registrar);

        Assert.Null(after.Ring.Find(first.Ring.Active.Id));
        Assert.Null(after.RoleOf(KeyDirectory.Load(first, LinkRole.Edge).Certificate));
    }

    [Fact]
    public void A_rotation_goes_on_from_stored_files()
    {
        KeySet published = KeySet.Create(Now).Publish(Now);

        Assert.Equal(published.Activate().Files, KeySet.Parse(published.Files).Activate().Files);
    }

    [Fact]
    public void Steps_out_of_order_are_refused()
    {
        var keys = KeySet.Create(Now);

        Assert.Throws<InvalidOperationException>(keys.Activate);
        Assert.Throws<InvalidOperationException>(keys.Retire);
        Assert.Throws<InvalidOperationException>(keys.Publish(Now).Retire);
        Assert.Throws<InvalidOperationException>(() => keys.Publish(Now).Publish(Now));
    }

    [Fact]
    public void Key_ids_wrap_round()
    {
        Dictionary<string, string> files = KeySet.Create(Now).Files.ToDictionary();
        files["keyring.json"] = KeyRingFormat.Write(new KeyRing(9, 255, [KeyRing.NewKey(1, Now), KeyRing.NewKey(255, Now)]));

        Assert.Equal(2, KeySet.Parse(files).Publish(Now).Pending!.Id);
    }

    [Fact]
    public void Format_1_still_opens()
    {
        string fixture = Path.Join(AppContext.BaseDirectory, "Link", "Keys", "Format1");
        Dictionary<string, string> files = KeySet.Create(Now).Files.ToDictionary();
        files["keyring.json"] = File.ReadAllText(Path.Join(fixture, "keyring.json"));

        KeyRing ring = KeySet.Parse(files).Ring;

        Assert.Equal((3L, (byte)2), (ring.Generation, ring.Active.Id));
        Assert.Equal(Enumerable.Range(0, 32).Select(n => (byte)n), ring.Find(1)!.Secret);
        Assert.Equal(new DateTimeOffset(2026, 2, 1, 0, 0, 0, TimeSpan.Zero), ring.Active.Created);
    }

    [Fact]
    public void A_key_does_not_print_its_secret() => Assert.Equal("key 1", KeyRing.Create(Now).Active.ToString());

    private static void AssertAccepts(KeySet verifier, KeySet signer)
    {
        TierKeys registrar = KeyDirectory.Load(verifier, LinkRole.Registrar), edge = KeyDirectory.Load(signer, LinkRole.Edge);
        Assert.Equal(edge.Ring.Active.Secret, registrar.Ring.Find(edge.Ring.Active.Id)?.Secret);
        Assert.Equal(LinkRole.Edge, registrar.RoleOf(edge.Certificate));
    }
}
