using EdgeTier.Operator.Api;

namespace EdgeTier.Tests.Operator.Api;

public sealed class DriftTests
{
    [Theory]
    [InlineData("{a: 1, status: {b: 2}}", "{a: 1}", true)]
    [InlineData("{a: 2}", "{a: 1}", false)]
    [InlineData("{b: 1}", "{a: {c: x}}", false)]
    [InlineData("{b: 1}", "{a: false, c: [], d: {}, e: 0}", true)]
    [InlineData("{a: true}", "{a: false}", false)]
    [InlineData("{cpu: 500m, memory: 1Gi}", "{cpu: 0.5, memory: 1024Mi}", true)]
    [InlineData("{cpu: 500m}", "{cpu: 1}", false)]
    [InlineData("{image: one}", "{image: two}", false)]
    [InlineData("{image: ''}", "{image: '-'}", false)]
    [InlineData("{args: [a, b]}", "{args: [a]}", false)]
    [InlineData("{args: [b, a]}", "{args: [a, b]}", false)]
    [InlineData("{ingress: [{from: x}, {}]}", "{ingress: [{from: x}]}", false)]
    [InlineData("{env: [{name: injected}, {name: a, value: b}]}", "{env: [{name: a, value: b}]}", true)]
    [InlineData("{env: [{name: a, value: c}]}", "{env: [{name: a, value: b}]}", false)]
    public void Only_a_difference_in_what_is_wanted_is_drift(string live, string wanted, bool holds) =>
        Assert.Equal(holds, Drift.Holds(Yaml.Read(live), Yaml.Read(wanted)));
}
