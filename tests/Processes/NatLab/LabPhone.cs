using System.Text.RegularExpressions;

namespace EdgeTier.Tests.Processes.NatLab;

/// <summary>A baresip that answers by itself, sends a tone of its own and records what it hears.</summary>
internal sealed class LabPhone
{
    private readonly string _folder;
    private readonly string _user;
    private readonly int _hertz;

    /// <param name="lab">Where its files go.</param>
    /// <param name="machine">Where it runs.</param>
    /// <param name="user">Whose it is.</param>
    /// <param name="hertz">Its tone, a multiple of 50.</param>
    /// <param name="proxy">Its outbound proxy.</param>
    /// <param name="media">More parameters of its account.</param>
    /// <param name="family">The option for the one address family that it has.</param>
    public LabPhone(Lab lab, LabHost machine, string user, int hertz, string proxy, string media = "", string family = "-4")
    {
        (_folder, _user, _hertz) = (Directory.CreateDirectory(lab.Tier.PathOf(user)).FullName, user, hertz);
        Tone.Write(Path.Join(_folder, "tone.wav"), hertz);
        File.WriteAllText(Path.Join(_folder, "accounts"), $"<{Tier.UriOf(user)}>;auth_pass={Tier.PasswordOf(user)};outbound=\"{proxy}\";sipnat=outbound;answermode=auto{media}\n");
        File.WriteAllText(Path.Join(_folder, "config"), $"""
            net_interface eth0
            dns_server 127.0.0.1:53
            audio_source aufile,{_folder}/tone.wav
            audio_player aubridge,speaker
            audio_alert aubridge,bell
            snd_path {_folder}
            statmode_default off
            module_path /usr/lib/baresip/modules
            module stdio.so
            module g711.so
            module aufile.so
            module aubridge.so
            module sndfile.so
            module turn.so
            module ice.so
            module_tmp uuid.so
            module_tmp account.so
            module_app menu.so

            """);
        Process = machine.Run("baresip", family, "-s", "-f", _folder);
    }

    public Child Process { get; }

    /// <summary>The different session descriptions that it has sent or received, from its trace of SIP.</summary>
    public string[] Descriptions => [.. Regex.Matches(Process.Output, @"^v=0\n(?:[a-z]=.*\n)+", RegexOptions.Multiline).Select(match => match.Value).Distinct().Order()];

    /// <summary>Where the edge saw its latest granted REGISTER come from.</summary>
    public string PublicEndpoint => Regex.Matches(Process.Output, @"SIP/2.0 200 OK\nVia: .*;rport=(\d+);received=(\S+)\n(?:.+\n)*?Require: outbound")[^1].Result("$2:$1");

    public Task RegisteredAsync() => Process.SaysAsync("[1 binding]");

    public Task DialAsync(LabPhone callee) => Process.Input.WriteLineAsync($"/dial {Tier.UriOf(callee._user)}");

    public async Task CallAsync(LabPhone callee)
    {
        (int mine, int theirs) = (Process.Count("Call established"), callee.Process.Count("Call established"));
        await DialAsync(callee);
        await Process.SaysAsync("Call established", mine + 1);
        await callee.Process.SaysAsync("Call established", theirs + 1);
    }

    public async Task HangUpOnAsync(LabPhone other)
    {
        int before = other.Process.Count("session closed: Connection reset by peer");
        await Process.Input.WriteLineAsync("/hangup");
        await other.Process.SaysAsync("session closed: Connection reset by peer", before + 1);
    }

    /// <summary>Waits until its recording holds two seconds of the other's tone, and checks that it is no echo of its own.</summary>
    public async Task HearsAsync(LabPhone other)
    {
        await Wait.UntilAsync(() => Heard(other._hertz) >= TimeSpan.FromSeconds(2), $"{_user} to hear {other._user}");
        Assert.Equal(TimeSpan.Zero, Heard(_hertz));
    }

    private TimeSpan Heard(int hertz) => Directory.GetFiles(_folder, "dump-*-dec.wav").Select(file => Tone.DurationIn(file, hertz)).DefaultIfEmpty().Max();
}
