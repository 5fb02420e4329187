using System.CommandLine;
using EdgeTier.Tests.Load.Bench;
using EdgeTier.Tests.Load.Chaos;

var parts = new Argument<string[]>("parts") { Description = "Which to run. With none named, all." };
parts.AcceptOnlyFromAmong([.. Parts.All.Select(part => part.Name)]);
var quick = new Option<bool>("--quick") { Description = "Shorter and smaller, for tuning. Not for figures that are published." };
var only = new Option<string>("--only") { Description = "Only the rows whose name holds this text.", DefaultValueFactory = _ => "" };
var bench = new Command("bench", "Measure speed and memory, beside Kamailio.") { parts, quick, only };
bench.SetAction((line, _) => Parts.RunAsync(line.GetValue(parts) ?? [], new Plan(line.GetValue(quick), line.GetRequiredValue(only))));

var seed = new Option<int>("--seed") { Description = "Decides the faults and the calls.", DefaultValueFactory = _ => 1 };
var devices = new Option<int>("--devices") { Description = "How many, each with two flows.", DefaultValueFactory = _ => 2000 };
var rate = new Option<int>("--rate") { Description = "Calls a second.", DefaultValueFactory = _ => 50 };
var rounds = new Option<int>("--rounds") { Description = "How often each of the six faults happens.", DefaultValueFactory = _ => 2 };
var chaos = new Command("chaos", "Place calls while edges and registrars are killed, frozen and stopped.") { seed, devices, rate, rounds };
chaos.SetAction((line, _) => ChaosRun.RunAsync(line.GetValue(seed), line.GetValue(devices), line.GetValue(rate), line.GetValue(rounds)));

return await new RootCommand("Load for an EdgeTier that it starts itself. Run it through 'make bench' or 'make chaos'.") { bench, chaos }
    .Parse(args).InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = null });
