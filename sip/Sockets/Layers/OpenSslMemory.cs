using System.Net.Security;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace EdgeTier.Sip.Sockets.Layers;

/// <summary>
/// Most of an idle <see cref="SslStream"/> on Linux is OpenSSL's: two record buffers of 17 KiB, and two memory BIOs that
/// stay as large as the most they ever held. .NET has no setting for either, so this reaches for its handle and makes
/// documented OpenSSL calls on it. Where the handle or the library is not as expected, it does nothing.
/// </summary>
internal static partial class OpenSslMemory
{
    private const string Ssl = "libssl.so.3";
    private const string Crypto = "libcrypto.so.3";

    private const int SetMode = 33;
    private const int ReleaseBuffers = 0x10;
    private const int MemoryBio = 0x401;
    private const int Pending = 10;
    private const int SetBuffer = 114;
    private const int OwnsBuffer = 1;

    private static readonly FieldInfo? Context = typeof(SslStream).GetField("_securityContext", BindingFlags.Instance | BindingFlags.NonPublic);
    private static readonly Lazy<bool> IsKnownLibrary = new(() =>
        OperatingSystem.IsLinux() && SafeEvpPKeyHandle.OpenSslVersion >> 28 == 3 && NativeLibrary.TryLoad(Ssl, out _) && NativeLibrary.TryLoad(Crypto, out _));

    /// <summary>Call it between the handshake and the first read, while nothing else uses the stream. Says whether it could.</summary>
    public static bool Trim(SslStream stream)
    {
        if (Context?.GetValue(stream) is not SafeHandle handle || handle.GetType().Name != "SafeSslHandle" || !IsKnownLibrary.Value) return false;

        nint ssl = handle.DangerousGetHandle();
        SslControl(ssl, SetMode, ReleaseBuffers, 0);
        Shrink(ReadBio(ssl));
        Shrink(WriteBio(ssl));
        GC.KeepAlive(handle);
        return true;
    }

    private static void Shrink(nint bio)
    {
        if (BioType(bio) != MemoryBio || BioControl(bio, Pending, 0, 0) != 0) return;
        if (NewBuffer() is not 0 and nint empty) BioControl(bio, SetBuffer, OwnsBuffer, empty);
    }

    [LibraryImport(Ssl, EntryPoint = "SSL_ctrl")]
    private static partial nint SslControl(nint ssl, int command, nint number, nint pointer);

    [LibraryImport(Ssl, EntryPoint = "SSL_get_rbio")]
    private static partial nint ReadBio(nint ssl);

    [LibraryImport(Ssl, EntryPoint = "SSL_get_wbio")]
    private static partial nint WriteBio(nint ssl);

    [LibraryImport(Crypto, EntryPoint = "BIO_method_type")]
    private static partial int BioType(nint bio);

    [LibraryImport(Crypto, EntryPoint = "BIO_ctrl")]
    private static partial nint BioControl(nint bio, int command, nint number, nint pointer);

    [LibraryImport(Crypto, EntryPoint = "BUF_MEM_new")]
    private static partial nint NewBuffer();
}
