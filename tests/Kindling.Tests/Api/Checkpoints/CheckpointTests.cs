namespace Kindling.Tests.Api.Checkpoints;

/// <summary>What holds for both kinds of checkpoint.</summary>
public sealed class CheckpointTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<bool> Kinds => [true, false];

    public static MatrixTheoryData<bool, Mode> KindsAndModes => new([true, false], Enum.GetValues<Mode>());

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(KindsAndModes))]
    public void The_records_are_computed_once_even_if_the_first_job_reads_one_partition_of_a_descendant(
        bool local, Mode mode)
    {
        using var sc = Start(mode);
        var probe = new Probe();
        var marked = Mark(sc.Range(0, 40, 1, 4).Map(x => probe.Note("computed", x * 2)), local);
        var child = marked.Map(x => x + 1);
        Assert.Equal((4, false, 0), (child.NumPartitions, marked.IsCheckpointed, probe.CountOf("computed")));

        Assert.Equal(1, child.First());

        Assert.Equal((true, false), (marked.IsCheckpointed, child.IsCheckpointed));
        Assert.Equal(Enumerable.Range(0, 40).Select(x => (x * 2) + 1L), child.Collect());
        Assert.Equal(1560, marked.KeyBy(x => x % 3).ReduceByKey((a, b) => a + b).Values().Sum());
        Assert.Equal(40, probe.CountOf("computed"));
        Assert.DoesNotContain("Range", child.ToDebugString());
        Assert.Equal(local, marked.GetCheckpointFile() is null);
    }

    [Theory]
    [MemberData(nameof(KindsAndModes))]
    public void Each_kind_of_RDD_keeps_its_partitions_and_partitioner(bool local, Mode mode)
    {
        using var sc = Start(mode);
        var pairs = sc.Parallelize([(1, "a"), (2, null), (1, "c"), (3, "d")], 3);
        void Check<T>(Func<Rdd<T>> make, Func<T, string>? show = null)
        {
            show ??= record => $"{record}";
            var marked = Mark(make(), local);
            var older = marked.Union(marked).Map(show).Glom();
            Assert.NotEmpty(older.Partitions);
            Assert.Equal(make().Union(make()).Map(show).Glom().Collect(), older.Collect());
            Assert.Equal((true, make().Partitioner), (marked.IsCheckpointed, marked.Partitioner));
        }

        Check(() => pairs.Union(pairs).ZipWithIndex());
        Check(() => pairs.SortByKey().FilterByRange(2, 3));
        Check(() => pairs.LeftOuterJoin(pairs.Filter(pair => pair.Item1 < 3)));
        Check(() => pairs.GroupByKey(), group => group.Key + string.Concat(group.Value));
        Check(() => pairs.Map(pair => new { pair.Item2 }));
        Check(() => sc.Parallelize(Array.Empty<int>(), 2));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void All_marked_ancestors_are_saved_and_none_is_computed_twice(bool local)
    {
        using var sc = Start();
        var probe = new Probe();
        var first = Mark(sc.Range(0, 10).Map(x => probe.Note("first", x)).Cache(), local);
        var second = Mark(first.Map(x => probe.Note("second", (x, x))), local);
        var unrelated = Mark(first.Map(x => x), local);

        Assert.Equal(10, second.GroupByKey().Count());
        first.Unpersist();

        Assert.Equal(45, first.Sum());
        Assert.Equal((10, 10, false), (probe.CountOf("first"), probe.CountOf("second"), unrelated.IsCheckpointed));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Ancestors_and_their_shuffles_are_freed(bool local)
    {
        using var sc = Start();
        var (marked, ancestor) = Garbage.Leave(() =>
        {
            var source = sc.Range(0, 100).KeyBy(x => x % 5).Cache();
            var keys = source.SortByKey().Join(source).ReduceByKey((a, _) => a).Keys();
            return (Mark(keys, local), new WeakReference(source));
        });

        marked.Count();

        Garbage.CollectUntil(() => !ancestor.IsAlive && sc.Executor.MapOutputs.Count == 0);
        Assert.Equal([0, 1, 2, 3, 4], marked.Collect().Order());
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_loop_of_thousands_of_rounds_keeps_a_short_lineage_and_only_its_last_checkpoint(bool local)
    {
        using var sc = TestContexts.With(
            ("spark.checkpoint.dir", _folder.Path), ("spark.cleaner.referenceTracking.cleanCheckpoints", "true"));
        var last = Garbage.Leave(() =>
        {
            var state = sc.Parallelize([(1, 0), (2, 0)]);
            for (var round = 1; round <= 2000; round++)
            {
                state = state.Map(pair => (pair.Item1, pair.Item2 + 1)).ReduceByKey((a, b) => a + b);
                if (round % 50 == 0)
                    Mark(state, local).Count();
            }

            return state;
        });

        Garbage.CollectUntil(
            () => sc.GetRddStorageInfo().Length + Directory.GetDirectories(sc.GetCheckpointDir()!).Length == 1);
        Assert.Equal([(2, 2000), (1, 2000)], last.Collect());
        Assert.InRange(last.ToDebugString().Split('\n').Length, 2, 3);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Jobs_that_start_at_once_share_one_checkpoint(bool local)
    {
        using var sc = Start();
        var probe = new Probe();
        var marked = Mark(sc.Range(0, 4).Map(x => { probe.WaitFor("go"); return probe.Note("computed", x); }), local);

        var jobs = Enumerable.Range(0, 3).Select(_ => marked.CountAsync(TestContext.Current.CancellationToken))
            .ToArray();
        probe.Note("go");

        Assert.Equal(new long[] { 4, 4, 4 }, await Task.WhenAll(jobs));
        Assert.Equal(4, probe.CountOf("computed"));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task A_checkpoint_that_was_cancelled_or_failed_is_made_by_the_next_job(bool local)
    {
        using var sc = Start(master: "local");
        using var cancellation = new CancellationTokenSource();
        var probe = new Probe();
        var marked = Mark(
            sc.Range(0, 1).Map(x =>
            {
                if (probe.CountOf("started") == 0)
                    probe.Hang();
                return probe.CountOf("repaired") > 0 ? x : throw new IOException();
            }),
            local);
        var cancelled = marked.CountAsync(cancellation.Token);
        probe.WaitFor("started");
        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled);
        Assert.Contains(
            "Checkpoint at CheckpointTests.cs", Assert.Throws<SparkException>(() => marked.Count()).Message);
        Assert.False(marked.IsCheckpointed);
        Assert.Empty(Directory.GetFileSystemEntries(sc.GetCheckpointDir()!));
        probe.Note("repaired");
        Assert.Equal((1, true), (marked.Count(), marked.IsCheckpointed));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Neither_a_reused_object_nor_a_function_that_changes_records_spoils_it(bool local)
    {
        using var sc = Start();
        var reused = new long[1];
        var marked = Mark(sc.Range(0, 5, 1, 1).Map(x => { reused[0] = x; return reused; }), local);

        marked.Foreach(box => box[0] = -1);

        Assert.Equal([0, 1, 2, 3, 4], marked.Map(box => box[0]).Collect());
    }

    [Fact]
    public void A_local_checkpoint_of_a_cached_RDD_is_kept_once_and_its_loss_is_an_error()
    {
        using var sc = Start();
        var marked = sc.Range(0, 10).Cache().LocalCheckpoint();
        marked.Count();

        var kept = Assert.Single(sc.GetRddStorageInfo());
        Assert.Equal([marked.Id], sc.GetPersistentRdds().Keys);
        sc.Executor.Cache.RemoveRdd(kept.Id);
        Assert.Contains(
            "LocalCheckpoint at CheckpointTests.cs",
            Assert.Throws<SparkException>(() => marked.Count()).InnerException!.Message);
    }

    [Fact]
    public void Files_are_written_if_they_were_asked_for_before_or_after_a_local_checkpoint()
    {
        using var sc = Start();
        var (before, after) = (sc.Range(0, 3).Checkpoint().LocalCheckpoint(), sc.Range(0, 3).LocalCheckpoint());
        after.Count();

        Assert.Equal(6, before.Union(after.Checkpoint()).Count());
        Assert.Equal(3, before.Checkpoint().LocalCheckpoint().Count());
        Assert.True(Directory.Exists(before.GetCheckpointFile()) && Directory.Exists(after.GetCheckpointFile()));
    }

    private static Rdd<T> Mark<T>(Rdd<T> rdd, bool local) => local ? rdd.LocalCheckpoint() : rdd.Checkpoint();

    private SparkContext Start(Mode mode = Mode.Default, string master = "local[2]")
    {
        var sc = TestContexts.Start(mode, master);
        sc.SetCheckpointDir(_folder.Path);
        return sc;
    }
}
