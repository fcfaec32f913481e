using System.Net.Sockets;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Loader;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Orleans.Configuration;

namespace Kindling.Cluster.Tests;

/// <summary>What reaches executors, and what comes back.</summary>
public sealed class SharingTests(SharingTests.ThreeExecutors cluster) : IClassFixture<SharingTests.ThreeExecutors>
{
    private static readonly Dictionary<long, string> Names = [];
    private static readonly int Process = Environment.ProcessId;
    private static LongAccumulator? _seen;
    private static string? _madeOnce;

    private readonly SparkContext _sc = cluster.Sc;

    private static long Limit { get; set; }

    [Fact]
    public void A_word_count_runs_in_other_processes_with_their_environment()
    {
        var counts = _sc.Parallelize(["to be or", "not to be"], 2)
            .FlatMap(line => line.Split(' '))
            .Map(word => (word, 1))
            .ReduceByKey((a, b) => a + b);

        Assert.Equal([("be", 2), ("not", 1), ("or", 1), ("to", 2)], counts.Collect().Order());
        Assert.Equal((false, 3), (_sc.IsLocal, _sc.DefaultParallelism));
        Assert.DoesNotContain(Environment.ProcessId, cluster.Processes(3).Select(executor => executor.Id));
        Assert.Equal("hello", _sc.Range(0, 1).Map(_ => Environment.GetEnvironmentVariable("GREETING")).First());
    }

    [Fact]
    public void The_driver_probes_about_as_many_silos_as_it_has_executors_for_as_long_as_the_network_timeout()
    {
        var probes = ((ClusterBackend)_sc.Backend).Host!.Services
            .GetRequiredService<IOptionsMonitor<ClusterMembershipOptions>>().CurrentValue;

        cluster.Processes(3);

        Assert.InRange(probes.NumProbedSilos, 3, 10);
        Assert.Equal(TimeSpan.FromSeconds(30), probes.MaxProbeTimeout * probes.NumMissedProbesLimit);
    }

    [Fact]
    public void A_broadcast_leaves_the_driver_once_and_reaches_each_executor_once()
    {
        var table = _sc.Broadcast(Enumerable.Range(0, 300_000).ToArray());
        var all = new Probe();
        var sums = _sc.Range(0, 12, 1, 12).Map(_ =>
        {
            all.Note("running");
            all.WaitFor("running", 3);
            return table.Value.Sum(n => (long)n);
        });

        Assert.Equal([44_999_850_000], sums.Collect().Distinct());
        Assert.Equal(3, cluster.Said.Count(said => said.StartsWith($"{table} goes to", StringComparison.Ordinal)));
        Assert.Single(cluster.Said, $"The driver sends {table}.");

        table.Unpersist(blocking: true);
        Assert.Equal(44_999_850_000, sums.First());
        table.Destroy();
        Assert.Contains(
            "destroyed", Assert.Throws<SparkException>(() => sums.First()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Later_jobs_go_to_the_executors_that_have_the_partitions_and_one_task_can_read_them_all()
    {
        var probe = new Probe();
        var kept = _sc.Range(0, 6, 1, 6)
            .Map(n => probe.Note("computed", (object)new Tagged(n, Environment.ProcessId)))
            .Cache();
        var expected = kept.Collect();

        Assert.All(kept.Map(record => ((Tagged)record).Process == Environment.ProcessId).Collect(), Assert.True);
        Assert.Equal(expected, kept.Coalesce(1).Collect());
        Assert.Equal(6, probe.CountOf("computed"));
        Assert.Equal(6, _sc.GetRddStorageInfo().Single(info => info.Id == kept.Id).NumCachedPartitions);
        kept.Unpersist(blocking: true);
        Assert.DoesNotContain(_sc.Executors.SelectMany(executor => executor.Blocks), block => block.RddId == kept.Id);
    }

    [Fact]
    public void Static_fields_that_the_program_sets_reach_tasks_as_they_are_when_a_job_starts()
    {
        var named = _sc.Range(0, 6, 1, 3).Filter(IsBelowLimit).Map(n =>
        {
            _seen!.Add(1);
            return Names.GetValueOrDefault(n, "?");
        });
        (Limit, Names[1], _seen) = (3, "one", _sc.LongAccumulator());
        Assert.Equal(["?", "one", "?"], named.Collect());

        (Limit, Names[0]) = (2, "zero");
        Assert.Equal(["zero", "one"], named.Collect());
        Assert.Equal(5, _seen.Value);
    }

    [Fact]
    public void A_static_field_that_tasks_assign_is_each_executors_own_and_a_read_only_one_that_differs_gets_a_warning()
    {
        _madeOnce = "on the driver";
        Assert.Equal("here", _sc.Range(0, 1).Map(_ => _madeOnce ??= "here").First());

        Assert.NotEqual(Process, _sc.Range(0, 1).Map(_ => Process).First());
        Assert.Contains(
            cluster.Said, said => said.Contains("SharingTests.Process` is read-only", StringComparison.Ordinal));
    }

    [Fact]
    public void An_exception_keeps_its_type_stack_and_fields_except_those_that_cannot_be_copied()
    {
        var error = Assert.Throws<SparkException>(() => _sc.Range(0, 1).Foreach(_ => Refuse()));

        var inner = Assert.IsType<RefusedException>(error.InnerException);
        Assert.Equal((42, null, "No."), (inner.Code, inner.Connection, inner.Message));
        Assert.IsType<FormatException>(inner.InnerException);
        Assert.Contains(nameof(Refuse), inner.StackTrace, StringComparison.Ordinal);
    }

    [Fact]
    public void An_assembly_made_at_run_time_works_once_it_is_added()
    {
        var builder = new PersistedAssemblyBuilder(new($"made*{Guid.NewGuid():N}"), typeof(object).Assembly);
        var type = builder.DefineDynamicModule("made").DefineType("Made", TypeAttributes.Public);
        var body = type.DefineMethod(
            "Negate", MethodAttributes.Public | MethodAttributes.Static, typeof(long), [typeof(long)]).GetILGenerator();
        Array.ForEach([OpCodes.Ldarg_0, OpCodes.Neg, OpCodes.Ret], body.Emit);
        type.CreateType();
        using var image = new MemoryStream();
        builder.Save(image);
        var loaded = new AssemblyLoadContext(null).LoadFromStream(new MemoryStream(image.ToArray()));
        var negated = _sc.Range(1, 3)
            .Map(loaded.GetType("Made")!.GetMethod("Negate")!.CreateDelegate<Func<long, long>>());

        _sc.AddAssembly(image.ToArray());
        Assert.Equal([-1, -2], negated.Collect());
    }

    [Fact]
    public void Large_partitions_and_results_pass_whole_and_too_large_a_result_is_refused()
    {
        var text = Enumerable.Range(0, 200_000).Select(n => $"record {n}").ToArray();
        Assert.Equal(text, _sc.Parallelize(text, 2).Collect());

        var error = Assert.Throws<SparkException>(() => _sc.Range(0, 30, 1, 30).Map(_ => new byte[1 << 20]).Collect());
        Assert.Contains("spark.driver.maxResultSize", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void An_output_folder_that_exists_is_refused_before_any_task()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["mine"], "kept");

        Assert.Empty(
            cluster.TasksOf(() => Assert.Throws<SparkException>(() => _sc.Range(0, 3).SaveAsTextFile(folder.Path))));
        Assert.Equal("kept", File.ReadAllText(Assert.Single(Directory.GetFileSystemEntries(folder.Path))));
    }

    [Fact]
    public void The_map_outputs_of_an_rdd_that_the_program_has_dropped_are_freed()
    {
        long Used() => _sc.GetExecutorMemoryStatus().Values.Sum(memory => memory.Max - memory.Remaining);
        var used = new Func<long>(() =>
        {
            var shuffled = _sc.Range(0, 4_000_000, 1, 3).Repartition(3);
            return shuffled.Count() > 0 ? Used() : 0;
        })();
        Assert.InRange(used, 32_000_000, long.MaxValue);

        for (var round = 0; round < 200 && Used() > used - 32_000_000; round++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }

        Assert.InRange(Used(), 0, used - 32_000_000);
    }

    private static bool IsBelowLimit(long n) => n < Limit;

    private static void Refuse() =>
        throw new RefusedException(
            new FormatException())
        { Code = 42, Connection = new(SocketType.Stream, ProtocolType.Tcp) };

    public sealed class ThreeExecutors() : TestCluster(
        "local-cluster[3,1,256]",
        ("spark.executorEnv.GREETING", "hello"),
        ("spark.locality.wait", "1min"),
        ("spark.driver.maxResultSize", "20m"));

    private sealed record Tagged(long Number, int Process);

    private sealed class RefusedException(Exception cause) : Exception("No.", cause)
    {
        public int Code { get; init; }

        public Socket? Connection { get; init; }
    }
}
