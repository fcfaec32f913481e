using System.Globalization;
using System.Text;

namespace Kindling.Tests.IO;

/// <summary>The seams that users implement, and the commit protocol under real jobs.</summary>
public sealed class FormatTests() : FileOperatorTest("local[2,2]")
{
    [Fact]
    public void A_users_input_format_gives_partitions_records_and_locations()
    {
        var rdd = Sc.InputRdd(new Pages(), minPartitions: 3);
        Assert.Equal([0, 1, 10, 11, 20, 21], rdd.Collect());
        Assert.Equal(["host-2"], rdd.PreferredLocations(rdd.Partitions[2]));
    }

    [Fact]
    public void A_users_output_format_commits_one_attempt_a_partition_or_aborts()
    {
        var (retried, failed) = (new Receipts(), new Receipts());
        FailingAtFirst().SaveTo(retried);
        Failure(() => Sc.Range(0, 1).Map(i => 1 / i).SaveTo(failed));

        Assert.Equal(["setup", "commit 1:0+1+2 1:3+4+5"], retried.Calls);
        Assert.Equal(["setup", "abort"], failed.Calls);
    }

    [Fact]
    public void A_users_file_format_gets_codecs_commit_and_named_errors()
    {
        Sc.Range(0, 5, 1, 2).SaveTo(new LongsOutput(At("out"), Compression.Zstd));
        Assert.Equal(["_SUCCESS", "part-00000.longs.zst", "part-00001.longs.zst"], Names("out"));
        Assert.Equal([0, 1, 2, 3, 4], Sc.InputRdd(new LongsInput(At("out"))).Collect());

        var cut = Write("cut", [1, 0, 0]);
        Assert.Contains($"Cannot read {cut}.", Failure(() => Sc.InputRdd(new LongsInput(cut)).Count()).Message);
    }

    [Fact]
    public void A_retried_task_is_saved_and_counted_once()
    {
        var events = RecordedEvents.From(Sc);
        FailingAtFirst().SaveAsTextFile(At("out"));
        Assert.Equal(["0", "1", "2", "3", "4", "5"], Sc.TextFile(At("out")).Collect());
        Assert.Equal(["_SUCCESS", "part-00000", "part-00001"], Names("out"));

        Sc.Stop();
        Assert.Equal(12, events.Metrics.Sum(metrics => metrics.OutputBytes));
        Assert.Equal(12, events.Metrics.Sum(metrics => metrics.InputBytes));
        Assert.Equal(6, events.Metrics.Sum(metrics => metrics.InputRecords));
    }

    [Fact]
    public void A_failed_job_leaves_nothing_and_keeps_what_it_was_to_overwrite()
    {
        var failing = Sc.Range(-50, 50, 1, 8).Map(i => 1 / i);
        Assert.IsType<DivideByZeroException>(Failure(() => failing.SaveAsTextFile(At("out"))).InnerException);
        Assert.Empty(Names());

        Write("out/old", "old"u8);
        Failure(() => failing.SaveAsTextFile(At("out"), overwrite: true));
        Assert.Equal(["old"], Names("out"));
    }

    [Fact]
    public void An_existing_folder_is_refused_before_any_job()
    {
        var events = RecordedEvents.From(Sc);
        Directory.CreateDirectory(At("out"));
        Assert.Matches(
            "out already exists.*overwrite", Failure(() => Sc.Range(0, 9).SaveAsTextFile(At("out"))).Message);

        Sc.Stop();
        Assert.Empty(events.Of<SparkListenerJobStart>());
        Assert.Equal(["out"], Names());
    }

    [Fact]
    public void A_job_may_overwrite_its_own_input()
    {
        Write("data/a", "x\ny\n"u8);
        Sc.TextFile(At("data")).Map(line => line + line).SaveAsTextFile(At("data"), overwrite: true);
        Assert.Equal(["xx", "yy"], Sc.TextFile(At("data")).Collect());
    }

    [Fact]
    public void An_rdd_without_partitions_saves_only_the_marker()
    {
        Sc.EmptyRdd<int>().SaveAsObjectFile(At("out"));
        Assert.Equal(["_SUCCESS"], Names("out"));
        Assert.Empty(Sc.ObjectFile<int>(At("out")).Collect());
    }

    [Fact]
    public void Formats_work_on_a_file_system_behind_a_scheme()
    {
        using var log = new CapturedLog();
        using var sc = new SparkContext(Mounted(), log);
        sc.Range(0, 4, 1, 1).SaveAsTextFile("mount://store/out");

        var lines = sc.TextFile("mount://store/o*", 2);
        Assert.Equal(("mount://store/out/part-00000", "0"), lines.WithSourceFile().First());
        Assert.Equal(["host-4"], lines.PreferredLocations(lines.Partitions[1]));
        Assert.Equal(8, sc.BinaryFiles("mount://store/out").First().Content.ToArray().Length);
    }

    [Fact]
    public void A_remote_stream_takes_no_settings_to_disk_and_still_opens()
    {
        using var log = new CapturedLog();
        var conf = Mounted().Set("spark.hadoop.fs.key", "hunter2").Set("spark.local.dir", At("scratch"));
        using var sc = new SparkContext(conf, log);
        Write("data", "abc"u8);
        sc.SetCheckpointDir(At("checkpoints"));
        Rdd<PortableDataStream> Streams() => sc.BinaryFiles("mount://store/data").Values();

        Streams().SaveAsObjectFile(At("saved"));
        Rdd<PortableDataStream>[] kept =
        [
            sc.ObjectFile<PortableDataStream>(At("saved")), Streams().Checkpoint(),
            Streams().Persist(StorageLevel.DiskOnly),
        ];
        Assert.All(kept, rdd => Assert.Equal(3, rdd.Map(stream => stream.ToArray().Length).Sum()));
        Assert.All(kept, rdd => Assert.Equal("abc"u8, rdd.First().ToArray()));
        foreach (var file in new DirectoryInfo(Folder).GetFiles("*", SearchOption.AllDirectories))
        {
            var bytes = file.Length == 0 ? [] : File.ReadAllBytes(file.FullName);
            Assert.DoesNotContain("hunter2", Encoding.Latin1.GetString([.. bytes.Where(b => b != 0)]));
        }
    }

    [Fact]
    public void A_scheme_whose_package_is_missing_names_it()
    {
        Assert.SkipWhen(File.Exists(Path.Join(AppContext.BaseDirectory, "Kindling.S3.dll")), "the package is here");
        Assert.Contains("needs the Kindling.S3 package", Failure(() => Sc.TextFile("s3a://bucket/a").Count()).Message);
    }

    private SparkConf Mounted() => new SparkConf().SetMaster("local").Set(MountedFileSystem.FolderKey, Folder)
        .Set("kindling.fs.mount.impl", typeof(MountedFileSystem).AssemblyQualifiedName!);

    private Rdd<long> FailingAtFirst() => Sc.Range(0, 6, 1, 2)
        .Map(i => i % 3 == 2 && TaskContext.Get().AttemptNumber == 0 ? throw new TimeoutException() : i);

    private sealed class Page(int number) : InputSplit
    {
        public int Number => number;

        public override IReadOnlyList<string> PreferredLocations => [$"host-{number}"];
    }

    private sealed class Pages : InputFormat<int>
    {
        public override IEnumerable<InputSplit> GetSplits(SparkContext context, int minPartitions) =>
            Enumerable.Range(0, minPartitions).Select(number => new Page(number));

        public override IEnumerable<int> Read(InputSplit split, TaskContext context) =>
            Enumerable.Range(10 * ((Page)split).Number, 2);
    }

    private sealed class Receipts : OutputFormat<long>
    {
        public List<string> Calls { get; } = [];

        public override void SetupJob(SparkContext context, string jobId) => Calls.Add("setup");

        public override string Write(IEnumerable<long> records, string jobId, TaskContext context) =>
            string.Create(CultureInfo.InvariantCulture, $"{context.AttemptNumber}:{string.Join('+', records)}");

        public override void CommitJob(SparkContext context, string jobId, IReadOnlyList<string?> receipts) =>
            Calls.Add($"commit {string.Join(' ', receipts)}");

        public override void AbortJob(SparkContext context, string jobId) => Calls.Add("abort");
    }

    private sealed class LongsOutput(string path, Compression codec) : FileOutputFormat<long>(path, codec)
    {
        protected override string Extension => ".longs";

        protected override void WriteFile(IEnumerable<long> records, Stream file, TaskContext context)
        {
            using var writer = new BinaryWriter(file);
            foreach (var record in records)
            {
                writer.Write(true);
                writer.Write(record);
            }

            writer.Write(false);
        }
    }

    private sealed class LongsInput(string path) : FileInputFormat<long>(path)
    {
        protected override IEnumerable<long> ReadFile(Stream file, FileSplit split, TaskContext context)
        {
            using var reader = new BinaryReader(file);
            while (reader.ReadBoolean())
                yield return reader.ReadInt64();
        }
    }
}
