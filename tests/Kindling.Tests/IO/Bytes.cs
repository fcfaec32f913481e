using System.Diagnostics;
using Kindling.IO;

namespace Kindling.Tests.IO;

/// <summary>Makes, splits and damages the files of these tests.</summary>
internal static class Bytes
{
    public static byte[] Compress(Compression codec, byte[] bytes)
    {
        if (codec == Compression.None)
            return bytes;
        var target = new MemoryStream();
        CompressionCodec.Of(codec)!.Compress(bytes, target);
        return target.ToArray();
    }

    public static byte[] Decompress(Compression codec, byte[] bytes)
    {
        var target = new MemoryStream();
        CompressionCodec.Of(codec)!.Decompress(bytes, target, int.MaxValue);
        return target.ToArray();
    }

    public static byte[] Text(Random random, int length, string alphabet = "abcdefgh \n") =>
        [.. random.GetItems(alphabet.AsSpan(), length).Select(letter => (byte)letter)];

    /// <summary>The records of all splits of one size.</summary>
    public static List<T> InSplits<T>(byte[] file, int size, Func<Stream, long, long, IEnumerable<T>> read)
    {
        var records = new List<T>();
        for (var start = 0L; start < file.Length; start += size)
            records.AddRange(read(new MemoryStream(file), start, Math.Min(file.Length, start + size)));
        return records;
    }

    /// <summary>A copy with a flipped bit, an extreme number, a gap, an insertion or a cut.</summary>
    public static byte[] Mutate(byte[] file, Random random)
    {
        var at = random.Next(random.Next(2) == 0 ? file.Length : Math.Min(file.Length, 200));
        var after = Math.Min(file.Length, at + random.Next(1, 5));
        return random.Next(6) switch
        {
            0 or 1 => [.. file[..at], (byte)(file[at] ^ 1 << random.Next(8)), .. file[(at + 1)..]],
            2 => [.. file[..at], .. random.GetItems<byte>([0, 0x7F, 0x80, 0xFF], after - at), .. file[after..]],
            3 => [.. file[..at], .. file[after..]],
            4 => [.. file[..at], (byte)random.Next(256), .. file[at..]],
            _ => file[..Math.Max(1, at)],
        };
    }

    /// <summary>
    /// Whether reading is refused as bad data. Any other exception, or a large allocation, fails the test.
    /// </summary>
    public static bool IsRefused(Action read)
    {
        var allocated = GC.GetAllocatedBytesForCurrentThread();
        var error = Record.Exception(read);
        Assert.True(error is null or InvalidDataException, error?.ToString());
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - allocated, 0, 100 << 20);
        return error is not null;
    }

    /// <summary>What a program prints for a file. Skips the test where the program is missing.</summary>
    public static byte[] RunOn(byte[] content, string program, params string[] arguments)
    {
        var folders = Environment.GetEnvironmentVariable("PATH")?.Split(Path.PathSeparator) ?? [];
        Assert.SkipUnless(folders.Any(folder => File.Exists(Path.Join(folder, program))), $"needs {program}");
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["input"], content);
        using var process = Process.Start(
            new ProcessStartInfo(program, [.. arguments, folder["input"]]) { RedirectStandardOutput = true })!;
        var output = new MemoryStream();
        process.StandardOutput.BaseStream.CopyTo(output);
        process.WaitForExit();
        Assert.Equal(0, process.ExitCode);
        return output.ToArray();
    }
}
