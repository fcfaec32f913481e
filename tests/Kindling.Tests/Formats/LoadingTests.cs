using System.Reflection;
using System.Runtime.Loader;

namespace Kindling.Tests.Formats;

public sealed class LoadingTests
{
    private static readonly string[] Libraries =
        ["ParquetSharp", "Avro", "Newtonsoft.Json", "SharpCompress", "Apache.Arrow", "Microsoft.Data.Analysis"];

    [Fact]
    public void A_plain_job_loads_no_format() =>
        Assert.Empty(LoadedBy(nameof(PlainJob)).Intersect([.. Libraries, "Kindling.Formats"]));

    [Fact]
    public void A_csv_job_loads_no_other_formats_library() =>
        Assert.Equal(["Kindling.Formats"], LoadedBy(nameof(CsvJob)).Intersect([.. Libraries, "Kindling.Formats"]));

    private static void PlainJob(string path)
    {
        using var sc = new SparkContext("local[2]", "plain");
        sc.Range(0, 100).Map(i => (i % 7, i)).ReduceByKey((a, b) => a + b).SaveAsTextFile(path);
        sc.TextFile(path).Count();
    }

    private static void CsvJob(string path)
    {
        using var sc = new SparkContext("local[2]", "csv");
        sc.Range(0, 100).SaveAsCsvFile(path);
        sc.CsvFile<long>(path).Count();
    }

    private static string[] LoadedBy(string job)
    {
        using var folder = new TempFolder();
        var fresh = new FreshContext();
        fresh.LoadFromAssemblyName(typeof(LoadingTests).Assembly.GetName()).GetType(typeof(LoadingTests).FullName!)!
            .GetMethod(job, BindingFlags.NonPublic | BindingFlags.Static)!.Invoke(null, [folder["out"]]);
        string[] loaded = [.. fresh.Assemblies.Select(assembly => assembly.GetName().Name!)];
        Assert.Contains("Kindling.Core", loaded);
        return loaded;
    }

    /// <summary>Loads its own copy of every assembly that is not part of .NET.</summary>
    private sealed class FreshContext : AssemblyLoadContext
    {
        protected override Assembly? Load(AssemblyName assemblyName) =>
            Path.Join(AppContext.BaseDirectory, assemblyName.Name + ".dll") is var path && File.Exists(path)
                ? LoadFromAssemblyPath(path)
                : null;
    }
}
