using System.IO.Compression;

namespace Kindling.Benchmarks;

/// <summary>
/// Unpacked copies of the GNU Collaborative International Dictionary of English, in a temporary folder.
/// </summary>
internal sealed class Corpus(string packedPath) : IDisposable
{
    public const string DebianPath = "/usr/share/dictd/gcide.dict.dz";

    private DirectoryInfo? _root;

    public bool Exists => File.Exists(packedPath);

    public string WhyMissing =>
        $"'{packedPath}' is missing. Install Debian's dict-gcide, or pass its gcide.dict.dz with --corpus.";

    /// <summary>So many copies, alone in a folder.</summary>
    public string[] Copies(int count)
    {
        _root ??= Directory.CreateTempSubdirectory("kindling-corpus-");
        var folder = _root.CreateSubdirectory($"{count}-copies").FullName;
        var files = Enumerable.Range(0, count).Select(copy => Path.Combine(folder, $"{copy}.txt")).ToArray();
        if (File.Exists(files[0]))
            return files;
        using (var packed = new GZipStream(File.OpenRead(packedPath), CompressionMode.Decompress))
        using (var first = File.Create(files[0]))
            packed.CopyTo(first);
        foreach (var file in files[1..])
            File.Copy(files[0], file);
        return files;
    }

    public void Dispose() => _root?.Delete(recursive: true);
}
