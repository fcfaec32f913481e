using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Kindling.Memory;

/// <summary>
/// A growing array in a workspace: pooled native memory where the elements hold no references. New elements are
/// undefined. Spans are bounds-checked, and good until the array grows or the workspace is disposed.
/// </summary>
internal sealed unsafe class FlatArray<T>(Workspace workspace)
{
    private T[] _managed = [];
    private long _managedBytes;
    private NativeBlock? _block;
    private void* _pointer;

    public int Capacity { get; private set; }

    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => RuntimeHelpers.IsReferenceOrContainsReferences<T>() ? _managed : new Span<T>(_pointer, Capacity);
    }

    /// <summary>Makes room for <paramref name="count"/> elements, keeping the first <paramref name="keep"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Ensure(int count, int keep = 0)
    {
        if (count > Capacity)
            Grow(count, keep);
        return Span;
    }

    /// <summary>Asks the processor to fetch an element. Any index is harmless.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int index)
    {
        if (Sse.IsSupported && !RuntimeHelpers.IsReferenceOrContainsReferences<T>())
            Sse.Prefetch0((byte*)_pointer + ((nint)index * Unsafe.SizeOf<T>()));
    }

    /// <summary>Lets go of the objects in the first <paramref name="count"/> elements.</summary>
    public void Forget(int count)
    {
        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>())
            Array.Clear(_managed, 0, Math.Min(count, Capacity));
    }

    /// <summary>Frees the memory before the workspace does. The array is then empty.</summary>
    public void Free()
    {
        Capacity = 0;
        _managed = [];
        workspace.Account(ref _managedBytes, 0);
        if (_block is not null)
            workspace.Return(_block);
        _block = null;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow(int count, int keep)
    {
        var capacity = (int)Math.Clamp(2L * Capacity, count, Array.MaxLength);
        var bytes = (long)capacity * Unsafe.SizeOf<T>();
        var kept = Span[..Math.Min(keep, Capacity)];
        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>())
        {
            workspace.Account(ref _managedBytes, bytes);
            kept.CopyTo(_managed = new T[capacity]);
            Capacity = capacity;
            return;
        }

        var old = _block;
        _block = workspace.Rent(bytes);
        _pointer = _block.Pointer;
        Capacity = (int)Math.Min(_block.Length / Unsafe.SizeOf<T>(), Array.MaxLength);
        kept.CopyTo(Span);
        if (old is not null)
            workspace.Return(old);
    }
}
