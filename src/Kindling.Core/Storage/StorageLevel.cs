namespace Kindling;

/// <summary>Where and in what form a persisted RDD is kept.</summary>
public sealed record StorageLevel
{
    private StorageLevel(bool disk, bool memory, bool deserialized, int replication = 1, bool offHeap = false)
    {
        UseDisk = disk;
        UseMemory = memory;
        Deserialized = deserialized;
        Replication = replication;
        UseOffHeap = offHeap;
    }

    /// <summary>Not kept.</summary>
    public static StorageLevel None { get; } = new(false, false, false);

    /// <summary>Objects in memory. A partition that does not fit is computed again when needed.</summary>
    public static StorageLevel MemoryOnly { get; } = new(false, true, true);

    /// <summary><see cref="MemoryOnly"/> on two executors, where there are two.</summary>
    public static StorageLevel MemoryOnly2 { get; } = new(false, true, true, 2);

    /// <summary>Bytes in memory. A partition that does not fit is computed again when needed.</summary>
    public static StorageLevel MemoryOnlySer { get; } = new(false, true, false);

    /// <summary><see cref="MemoryOnlySer"/> on two executors, where there are two.</summary>
    public static StorageLevel MemoryOnlySer2 { get; } = new(false, true, false, 2);

    /// <summary>Objects in memory. A partition that does not fit goes to disk.</summary>
    public static StorageLevel MemoryAndDisk { get; } = new(true, true, true);

    /// <summary><see cref="MemoryAndDisk"/> on two executors, where there are two.</summary>
    public static StorageLevel MemoryAndDisk2 { get; } = new(true, true, true, 2);

    /// <summary>Bytes in memory. What does not fit goes to disk.</summary>
    public static StorageLevel MemoryAndDiskSer { get; } = new(true, true, false);

    /// <summary><see cref="MemoryAndDiskSer"/> on two executors, where there are two.</summary>
    public static StorageLevel MemoryAndDiskSer2 { get; } = new(true, true, false, 2);

    /// <summary>Bytes on disk.</summary>
    public static StorageLevel DiskOnly { get; } = new(true, false, false);

    /// <summary><see cref="DiskOnly"/> on two executors, where there are two.</summary>
    public static StorageLevel DiskOnly2 { get; } = new(true, false, false, 2);

    /// <summary><see cref="DiskOnly"/> on three executors, where there are three.</summary>
    public static StorageLevel DiskOnly3 { get; } = new(true, false, false, 3);

    /// <summary>
    /// As <see cref="MemoryAndDiskSer"/>: all serialised blocks lie outside the garbage collector's heap.
    /// </summary>
    public static StorageLevel OffHeap { get; } = new(true, true, false, offHeap: true);

    /// <summary>Whether partitions may be kept on disk.</summary>
    public bool UseDisk { get; }

    /// <summary>Whether partitions may be kept in memory.</summary>
    public bool UseMemory { get; }

    /// <summary>Whether this is <see cref="OffHeap"/>.</summary>
    public bool UseOffHeap { get; }

    /// <summary>Whether memory holds objects, not bytes.</summary>
    public bool Deserialized { get; }

    /// <summary>On how many executors each partition is kept.</summary>
    public int Replication { get; }

    /// <summary>Whether the level keeps anything.</summary>
    public bool IsValid => UseDisk || UseMemory;

    /// <summary>The name of the level, such as <c>MemoryAndDisk2</c>.</summary>
    public override string ToString()
    {
        var place = UseOffHeap ? nameof(OffHeap)
            : !IsValid ? nameof(None)
            : !UseMemory ? nameof(DiskOnly)
            : (UseDisk ? nameof(MemoryAndDisk) : nameof(MemoryOnly)) + (Deserialized ? "" : "Ser");
        return Replication == 1 ? place : $"{place}{Replication}";
    }
}
