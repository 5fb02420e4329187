using EdgeTier.Operator.Runtime;
using Microsoft.Extensions.Time.Testing;

namespace EdgeTier.Tests.Operator.Runtime;

public sealed class WorkQueueTests
{
    private readonly FakeTimeProvider _time = new();
    private readonly WorkQueue<string> _queue;

    public WorkQueueTests() => _queue = new(_time);

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task An_item_comes_out_once_at_the_earliest_time_asked_for()
    {
        _queue.Add("a", TimeSpan.FromHours(1));
        Task<string> taken = _queue.TakeAsync(Token);
        Assert.False(taken.IsCompleted);

        _queue.Add("a");
        Assert.Equal("a", await taken);
        _time.Advance(TimeSpan.FromHours(2));
        Assert.Equal(0, _queue.Backlog);
    }

    [Fact]
    public async Task Retries_back_off_to_a_limit_and_start_over_after_a_success()
    {
        foreach (int milliseconds in (int[])[250, 500, 1000, 2000, 4000, 8000, 16_000, 30_000, 30_000]) await AssertRetriedAfterAsync(milliseconds);
        _queue.Succeeded("a");
        await AssertRetriedAfterAsync(250);
    }

    private async Task AssertRetriedAfterAsync(int milliseconds)
    {
        _queue.Retry("a");
        _time.Advance(TimeSpan.FromMilliseconds(milliseconds - 1));
        Assert.Equal(0, _queue.Backlog);
        _time.Advance(TimeSpan.FromMilliseconds(1));
        Assert.Equal(1, _queue.Backlog);
        await _queue.TakeAsync(Token);
    }
}
