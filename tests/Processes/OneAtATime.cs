// These processes take a peer that is silent for two seconds for dead, so no test may starve another's.
[assembly: Xunit.v3.Parallelization(Mode = Xunit.Sdk.ParallelMode.None)]
