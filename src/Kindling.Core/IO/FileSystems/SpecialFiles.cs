using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Kindling.IO;

/// <summary>Looks at local files that may be pipes, devices or the kernel's, whose length says nothing.</summary>
internal static partial class SpecialFiles
{
    // O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC
    private const int LinuxFlags = 0x800 | 0x100 | 0x80000;
    private const int MacFlags = 0x4 | 0x20000 | 0x1000000;

    /// <summary>Opens a file for reading. Unlike .NET's own calls, it does not wait for a pipe's writer.</summary>
    public static FileStream Open(string path)
    {
        if (!OperatingSystem.IsLinux() && !OperatingSystem.IsMacOS())
            return new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        var descriptor = OpenDescriptor(path, OperatingSystem.IsLinux() ? LinuxFlags : MacFlags);
        return descriptor >= 0
            ? new(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.Read, bufferSize: 0)
            : throw new IOException($"Cannot open {path}: {Marshal.GetLastPInvokeErrorMessage()}.");
    }

    public static IOException Refusal(string path) => new(
        $"{path} is a pipe, a device or a file that the system makes up as it is read. It has no length, and a " +
        "task could not read it again. Copy it to an ordinary file first, or pass its lines to Parallelize.");

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static partial int OpenDescriptor(string path, int flags);
}
