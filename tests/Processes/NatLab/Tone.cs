using System.Numerics;
using System.Runtime.InteropServices;

namespace EdgeTier.Tests.Processes.NatLab;

/// <summary>Pure tones in WAV files of 8 kHz, 16 bits and one channel.</summary>
internal static class Tone
{
    private const int Rate = 8000, HeaderLength = 44, Frame = Rate / 50, Seconds = 300;

    public static void Write(string path, int hertz)
    {
        const int Length = Seconds * Rate * 2;
        using var file = new BinaryWriter(File.Create(path));
        file.Write("RIFF"u8);
        file.Write(HeaderLength - 8 + Length);
        file.Write("WAVEfmt "u8);
        foreach (int field in (int[])[16, 0x0001_0001, Rate, 2 * Rate, 0x0010_0002]) file.Write(field);
        file.Write("data"u8);
        file.Write(Length);
        short[] second = [.. Enumerable.Range(0, Rate).Select(n => (short)(12_000 * Math.Sin(2 * Math.PI * hertz * n / Rate)))];
        for (int i = 0; i < Seconds; i++) file.Write(MemoryMarshal.AsBytes(second.AsSpan()));
    }

    /// <summary>How long the tone is heard in a recording that may still be growing. Each packet's worth counts alone, so gaps do no harm.</summary>
    public static TimeSpan DurationIn(string path, int hertz)
    {
        byte[] bytes = File.ReadAllBytes(path);
        short[] samples = MemoryMarshal.Cast<byte, short>(bytes.AsSpan(Math.Min(HeaderLength, bytes.Length))).ToArray();
        return TimeSpan.FromSeconds((double)samples.Chunk(Frame).Count(frame => frame.Length == Frame && IsMostly(frame, hertz)) * Frame / Rate);
    }

    /// <summary>Whether one bin of the Fourier transform holds nine tenths of the energy.</summary>
    private static bool IsMostly(short[] frame, int hertz)
    {
        double energy = frame.Sum(sample => (double)sample * sample);
        Complex bin = frame.Select((sample, n) => Complex.FromPolarCoordinates(sample, 2 * Math.PI * hertz * n / Rate)).Aggregate(Complex.Add);
        return energy > 1e6 && 2 * bin.Magnitude * bin.Magnitude / Frame > 0.9 * energy;
    }
}
