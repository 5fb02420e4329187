using EdgeTier.Sip.Sockets.Connections;

namespace EdgeTier.Tests.Unit.Sip.Sockets;

public sealed class OutboxTests
{
    [Fact]
    public void Slow_readers_share_one_limit_which_never_touches_a_reader_that_keeps_up()
    {
        Backlog all = new();
        byte[] full = new byte[Outbox.MaxBytes];
        Outbox[] slow = new Outbox[(Backlog.MaxBytes / Outbox.MaxBytes) + 1];
        for (int i = 0; i < slow.Length; i++)
        {
            slow[i].AddBytes(full);
            Assert.Equal(i < slow.Length - 1, slow[i].Fits(all));
        }

        Assert.True(default(Outbox).Fits(all));
        slow[0].Clear(all);
        slow[^1].Clear(all);
        slow[0].AddBytes(full);
        Assert.True(slow[0].Fits(all));
    }
}
