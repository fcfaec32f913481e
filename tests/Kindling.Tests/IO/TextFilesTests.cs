using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.Loader;
using System.Text;

namespace Kindling.Tests.IO;

public sealed class TextFilesTests : FileOperatorTest
{
    public static TheoryData<string> SparksText => SparkFiles.OfKind("text");

    [Theory, MemberData(nameof(SparksText))]
    public void What_spark_wrote_is_read_in_any_number_of_splits(string name)
    {
        foreach (var splits in new[] { 1, 7 })
            SparkFiles.AssertHolds(name, Sc.TextFile(SparkFiles.PathOf(name), splits).Collect());
        Assert.Empty(Warnings);
    }

    [Fact]
    public void Output_has_the_names_and_bytes_that_spark_gives_it()
    {
        var sparks = SparkFiles.PathOf("text-plain");
        Sc.Parallelize(Sc.TextFile(sparks).Collect(), 4).SaveAsTextFile(At("out"));

        Assert.Equal(["out"], Names());
        Assert.Equal(["_SUCCESS", "part-00000", "part-00001", "part-00002", "part-00003"], Names("out"));
        foreach (var name in Names("out"))
            Assert.Equal(File.ReadAllBytes(Path.Join(sparks, name)), File.ReadAllBytes(At($"out/{name}")));
    }

    [Theory]
    [InlineData(Compression.Gzip, ".gz")]
    [InlineData(Compression.BZip2, ".bz2")]
    [InlineData(Compression.Deflate, ".deflate")]
    [InlineData(Compression.Snappy, ".snappy")]
    [InlineData(Compression.Lz4, ".lz4")]
    [InlineData(Compression.Zstd, ".zst")]
    public void Compressed_output_is_read_back_by_its_extension_in_any_case(Compression codec, string extension)
    {
        Sc.Parallelize([("a", 1.5)], 2).SaveAsTextFile(At("out"), codec);
        Assert.Equal(["_SUCCESS", $"part-00000{extension}", $"part-00001{extension}"], Names("out"));

        File.Move(At($"out/part-00001{extension}"), At($"out/DATA.TXT{extension.ToUpperInvariant()}"));
        Assert.Equal(["(a,1.5)"], Sc.TextFile(At("out")).Collect());
    }

    [Theory]
    [InlineData(100, null, 2)]
    [InlineData(100, 0, 1)]
    [InlineData(100, 3, 3)]
    [InlineData(100, 7, 8)]
    [InlineData(100, 500, 100)]
    [InlineData(35 << 20, 1, 1)]
    [InlineData(36 << 20, 1, 2)]
    public void Splits_have_hadoops_sizes(int length, int? minPartitions, int expected)
    {
        using (var file = File.Create(At("a")))
            file.SetLength(length);
        Assert.Equal(expected, Sc.TextFile(At("a"), minPartitions).NumPartitions);
    }

    [Fact]
    public void A_line_that_starts_at_a_boundary_belongs_to_the_earlier_split_as_in_hadoop()
    {
        var partitions = Sc.TextFile(Write("a", "a\nb\nc\nd\n"u8), 2);
        Assert.Equal(["abc", "d"], partitions.MapPartitions(lines => new[] { string.Concat(lines) }).Collect());
    }

    [Fact]
    public void Empty_files_have_no_partition_and_gzip_has_one()
    {
        Write("empty", []);
        Write("empty.gz", []);
        Assert.Empty(Sc.TextFile(Folder).Partitions);
        Assert.Equal(0, Sc.TextFile(Folder).Count());
        Assert.Single(Sc.TextFile(Write("a.gz", Bytes.Compress(Compression.Gzip, new byte[1000])), 9).Partitions);
    }

    [Fact]
    public void A_missing_path_fails_the_first_job_and_not_the_context()
    {
        var lines = Sc.TextFile(At("later"));
        var error = Failure(() => lines.Count());
        Assert.Matches(@"TextFile at TextFilesTests.cs:\d+.*later does not exist", error.Message);
        Assert.IsType<FileNotFoundException>(error.InnerException);

        Write("later", "here"u8);
        Assert.Equal(["here"], lines.Collect());
    }

    [Fact]
    public void A_cut_gzip_file_is_named_but_does_not_fail_take()
    {
        var whole = Bytes.Compress(Compression.Gzip, [.. "a\nb\nc\n"u8, .. Bytes.Text(new Random(1), 2000)]);
        var lines = Sc.TextFile(Write("cut.gz", whole.AsSpan(..^100)));

        Assert.Equal(["a", "b", "c"], lines.Take(3));
        Assert.Matches("cut.gz.*cut short", Failure(() => lines.Count()).Message);
    }

    [Fact]
    public void A_file_that_shrank_after_it_was_listed_is_an_error()
    {
        var lines = Sc.TextFile(Write("a", "1\n2\n3\n"u8));
        Assert.Equal(3, lines.Count());
        Write("a", "1\n"u8);
        Assert.Contains("had 6 bytes", Failure(() => lines.Count()).Message);
    }

    [Fact]
    public void A_legacy_encoding_gets_one_warning_a_file_or_is_read_with_the_option()
    {
        var latin = Encoding.Latin1.GetBytes("café\nnaïve\nrôle\n");
        Write("a", latin);
        Write("b", latin);
        Assert.Equal("caf\uFFFD", Sc.TextFile(Folder, 6).Collect()[0]);
        Assert.Equal("café", Sc.TextFile(Folder, options: new() { Encoding = "windows-1252" }).First());
        Assert.Equal(2, Warnings.Count);
        Assert.Contains(Warnings, warning => warning.StartsWith(At("b"), StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(Compression.Gzip, "a.gzip")]
    [InlineData(Compression.Zstd, "a.ZSTD")]
    public void The_long_extensions_are_decompressed_too(Compression codec, string name)
    {
        Sc.Range(0, 2, 1, 1).SaveAsTextFile(At("out"), codec);
        File.Move(Directory.GetFiles(At("out"), "part-*")[0], At(name));
        Assert.Equal(["0", "1"], Sc.TextFile(At(name)).Collect());
    }

    [Fact]
    public void Records_can_tell_their_file()
    {
        var (a, b) = (Write("a", "1;2"u8), Write("sub/b", "3"u8));
        var records = Sc.TextFile(Folder, 3, new() { Delimiter = ";", Recursive = true });

        Assert.Equal([(a, "1"), (a, "2"), (b, "3")], records.WithSourceFile().Collect());
        Assert.Throws<ArgumentException>(() => records.Map(record => record).WithSourceFile());
    }

    [Fact]
    public void Whole_files_keep_their_line_ends_and_share_partitions()
    {
        (string, string)[] expected =
        [
            (Write("a", [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes("불\r\n")]), "불\r\n"),
            (Write("b", []), ""),
            (Write("c.gz", Bytes.Compress(Compression.Gzip, [.. "x\ny"u8])), "x\ny"),
            (Write("d", "0123456789"u8), "0123456789"),
        ];

        Assert.Equal(expected, Sc.WholeTextFiles(Folder).Collect());
        Assert.Equal(2, Sc.WholeTextFiles(Folder).NumPartitions);
        Assert.Throws<ArgumentException>(() => Sc.WholeTextFiles(Folder, options: new() { Delimiter = "," }));
    }

    [Fact]
    public void The_work_for_a_file_does_not_grow_with_the_number_of_files()
    {
        const int files = 2000;
        for (var i = 0; i < files; i++)
            Write($"{i}", "line\n"u8);
        var tasks = Sc.TextFile(Folder).WithSourceFile()
            .Map(_ => (Thread: Environment.CurrentManagedThreadId, Bytes: GC.GetAllocatedBytesForCurrentThread()))
            .Collect();

        Assert.Equal(files, tasks.Length);
        var total = tasks.GroupBy(task => task.Thread, task => task.Bytes).Sum(bytes => bytes.Max() - bytes.Min());
        Assert.InRange(total / files, 0, 30_000);
    }

    [Fact]
    public void Plain_text_loads_no_library_of_another_format()
    {
        var assemblies = new FreshAssemblies();
        var copy = assemblies.LoadFromAssemblyName(GetType().Assembly.GetName()).GetType(GetType().FullName!)!;
        copy.GetMethod(nameof(CopyText), BindingFlags.NonPublic | BindingFlags.Static)!
            .Invoke(null, [Write("a", "text"u8), At("out")]);

        Assert.Contains("Kindling.Core", assemblies.Requested);
        Assert.DoesNotMatch("Compression|SharpZip|Snappier|Zstd|MessagePack", string.Join(' ', assemblies.Requested));
    }

    [Fact]
    public void Wrong_arguments_are_refused_at_the_call()
    {
        Assert.Throws<ArgumentException>(() => Sc.TextFile(" "));
        Assert.Throws<ArgumentOutOfRangeException>(() => Sc.TextFile("a", -1));
        Assert.Throws<ArgumentException>(() => Sc.Range(0, 1).SaveAsTextFile(""));
        Assert.Throws<ArgumentOutOfRangeException>(() => Sc.Range(0, 1).SaveAsTextFile(At("out"), (Compression)99));
    }

    private static void CopyText(string source, string target)
    {
        using var sc = new SparkContext("local", "copy");
        sc.TextFile(source).SaveAsTextFile(target);
    }

    /// <summary>Loads Kindling anew, and notes what that copy asks for.</summary>
    private sealed class FreshAssemblies : AssemblyLoadContext
    {
        public ConcurrentQueue<string> Requested { get; } = new();

        protected override Assembly? Load(AssemblyName assemblyName)
        {
            Requested.Enqueue(assemblyName.Name!);
            return assemblyName.Name!.StartsWith("Kindling", StringComparison.Ordinal)
                ? LoadFromAssemblyPath(Path.Join(AppContext.BaseDirectory, assemblyName.Name + ".dll"))
                : null;
        }
    }
}
