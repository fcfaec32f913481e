namespace Kindling.Tests.Support;

/// <summary>A context with a small budget and a temporary folder of its own, whose files a test can damage.</summary>
internal sealed class ScratchContext : IDisposable
{
    private readonly TempFolder _folder = new();

    public ScratchContext(string memory, string master = "local[2]")
    {
        Context = new(
            TestContexts.Conf(master: master).Set("spark.executor.memory", memory).Set("spark.local.dir", Folder), Log);
    }

    public SparkContext Context { get; }

    public CapturedLog Log { get; } = new();

    public string Folder => _folder.Path;

    public string[] Files => FilesIn(Folder);

    public static string[] FilesIn(string folder) => Directory.GetFiles(folder, "spill-*", SearchOption.AllDirectories);

    /// <summary>Deletes a file, cuts it to half, or flips a bit in every 64 of its bytes.</summary>
    public static void Damage(string path, string how)
    {
        var bytes = File.ReadAllBytes(path);
        for (var at = 0; how == "flip" && at < bytes.Length; at += 64)
            bytes[at] ^= 1;
        using (var file = new FileStream(path, FileMode.Truncate, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete))
            file.Write(how == "cut" ? bytes.AsSpan(0, bytes.Length / 2) : bytes);
        if (how == "delete")
            File.Delete(path);
    }

    public void DamageAll(string how)
    {
        Assert.NotEmpty(Files);
        Array.ForEach(Files, file => Damage(file, how));
    }

    /// <summary>Stops the context, and checks that it leaves no memory reserved and no file.</summary>
    public void Dispose()
    {
        Context.Stop();
        var left = Directory.GetFileSystemEntries(Folder);
        _folder.Dispose();
        Assert.Empty(left);
        Assert.Equal(0, Context.Executor.Budget.UsedFor(Kindling.Memory.MemoryUse.Table));
        Assert.Equal(0, Context.Executor.Budget.UsedFor(Kindling.Memory.MemoryUse.Cache));
    }
}
