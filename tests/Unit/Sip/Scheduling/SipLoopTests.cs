using EdgeTier.Sip.Scheduling;
using Microsoft.Extensions.Time.Testing;

namespace EdgeTier.Tests.Unit.Sip.Scheduling;

public sealed class SipLoopTests
{
    private readonly FakeTimeProvider _time = new();
    private readonly List<Exception> _faults = [];
    private readonly SipLoop _loop;

    public SipLoopTests() => _loop = new SipLoop(_time, _faults.Add);

    [Theory]
    [InlineData(20)]
    [InlineData(500)]
    [InlineData(81_920)]
    [InlineData(3_600_000)]
    public void A_deadline_fires_once_and_not_early(int delay)
    {
        int fired = 0;
        _loop.Schedule(new Alarm(() => fired++), delay);

        Pass(delay - 1);
        Assert.Equal(0, fired);
        Pass(1);
        Assert.Equal(1, fired);
        Pass(200_000);
        Assert.Equal(1, fired);
    }

    [Fact]
    public void Very_many_deadlines_at_once_take_several_turns()
    {
        int fired = 0, turns = 1;
        for (int i = 0; i < 10_000; i++) _loop.Schedule(new Alarm(() => fired++), 20);
        _time.Advance(SipLoop.Resolution);

        while (_loop.Tick()) turns++;

        Assert.Equal((10_000, 3), (fired, turns));
    }

    [Fact]
    public void A_deadline_can_clear_another_of_the_same_tick()
    {
        int fired = 0;
        var alarms = new Alarm[2];
        for (int i = 0; i < 2; i++)
        {
            int other = 1 - i;
            alarms[i] = new Alarm(() => { fired++; alarms[other].Unschedule(); });
            _loop.Schedule(alarms[i], 100);
        }

        Pass(100);
        Assert.Equal(1, fired);
    }

    [Fact]
    public void Posted_work_waits_for_the_turn_to_end_and_survives_a_fault()
    {
        List<string> order = [];
        using (_loop.Enter())
        {
            _loop.Post(() => throw new InvalidOperationException());
            _loop.Post(() => order.Add("posted"));
            order.Add("turn");
        }

        Assert.Equal(["turn", "posted"], order);
        Assert.Single(_faults);
    }

    private void Pass(int milliseconds)
    {
        _time.Advance(TimeSpan.FromMilliseconds(milliseconds));
        _loop.Tick();
    }
}
