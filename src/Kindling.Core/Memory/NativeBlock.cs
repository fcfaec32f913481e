using System.Runtime.InteropServices;

namespace Kindling.Memory;

/// <summary>
/// Memory outside the garbage collector's heap. Its owner hands it back to the pool; one that is just dropped, by
/// an enumerator that nobody disposed, is freed by the finalizer, so it can never dangle.
/// </summary>
internal sealed unsafe partial class NativeBlock : IDisposable
{
    public const int HugePage = 2 << 20;

    // Mapped memory goes back to the system when freed, where malloc would keep it.
    private const int SmallestMapping = 128 << 10;
    private const int ReadWrite = 0x3;
    private const int PrivateAnonymous = 0x22;
    private const int AdviseHugePages = 14;

    private readonly nuint _mappedLength;
    private void* _allocation;

    public NativeBlock(long length)
    {
        Length = length;
        if (length < SmallestMapping || !OperatingSystem.IsLinux())
        {
            Pointer = (byte*)(_allocation = NativeMemory.AlignedAlloc((nuint)length, 64));
            return;
        }

        var alignment = (nuint)(length >= HugePage ? HugePage : 1);
        _mappedLength = (nuint)length + alignment - 1;
        var mapping = Map(null, _mappedLength, ReadWrite, PrivateAnonymous, -1, 0);
        if ((nint)mapping == -1)
            throw new InsufficientMemoryException("The system has no more memory. Lower spark.executor.memory.");
        _allocation = mapping;
        Pointer = (byte*)(((nuint)mapping + alignment - 1) & ~(alignment - 1));

        // Huge pages save most page faults and TLB misses. It is only advice, so a refusal does no harm.
        if (length >= HugePage)
            _ = Advise(Pointer, (nuint)length, AdviseHugePages);
    }

    ~NativeBlock() => Free();

    public byte* Pointer { get; }

    public long Length { get; }

    public void Dispose()
    {
        Free();
        GC.SuppressFinalize(this);
    }

    private void Free()
    {
        if (_allocation is null)
            return;
        if (_mappedLength == 0)
            NativeMemory.AlignedFree(_allocation);
        else
            _ = Unmap(_allocation, _mappedLength);
        _allocation = null;
    }

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial void* Map(void* address, nuint length, int protection, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(void* address, nuint length);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* address, nuint length, int advice);
}
