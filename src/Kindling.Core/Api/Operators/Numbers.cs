using System.Numerics;
using System.Runtime.CompilerServices;
using Kindling.Api;

namespace Kindling;

/// <summary>Actions on RDDs of numbers. All but <c>Sum</c> work in doubles.</summary>
public static class Numbers
{
    /// <summary>The sum, in the records' own type. It is zero for an empty RDD.</summary>
    /// <exception cref="SparkException">It overflows. Map the records to a wider type first.</exception>
    public static T Sum<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T>
    {
        ArgumentNullException.ThrowIfNull(rdd);
        Func<T, T, T> add = static (sum, number) => checked(sum + number);
        return Folding.Aggregate(rdd, T.Zero, add, add, new CallSite(nameof(Sum), callerFile, callerLine));
    }

    /// <summary>The count, mean, variance and range, in one job.</summary>
    public static StatCounter Stats<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T> => Stats(rdd, new CallSite(nameof(Stats), callerFile, callerLine));

    /// <summary>The mean. As in Spark, it is 0 for an empty RDD.</summary>
    public static double Mean<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T> => Stats(rdd, new CallSite(nameof(Mean), callerFile, callerLine)).Mean;

    /// <summary>The same as <c>PopVariance</c>.</summary>
    public static double Variance<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T> => Stats(rdd, new CallSite(nameof(Variance), callerFile, callerLine)).Variance;

    /// <summary>The same as <c>PopStdev</c>.</summary>
    public static double Stdev<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T> => Stats(rdd, new CallSite(nameof(Stdev), callerFile, callerLine)).Stdev;

    /// <summary>The variance that divides by n; NaN for an empty RDD.</summary>
    public static double PopVariance<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T> => Stats(rdd, new CallSite(nameof(PopVariance), callerFile, callerLine)).PopVariance;

    /// <summary>The square root of <c>PopVariance</c>.</summary>
    public static double PopStdev<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T> => Stats(rdd, new CallSite(nameof(PopStdev), callerFile, callerLine)).PopStdev;

    /// <summary>The variance that divides by n - 1; NaN for fewer than two records.</summary>
    public static double SampleVariance<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T> => Stats(rdd, new CallSite(nameof(SampleVariance), callerFile, callerLine)).SampleVariance;

    /// <summary>The square root of <c>SampleVariance</c>.</summary>
    public static double SampleStdev<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T> => Stats(rdd, new CallSite(nameof(SampleStdev), callerFile, callerLine)).SampleStdev;

    /// <summary>The statistics of each partition.</summary>
    internal static FoldJob<T, StatCounter> StatsJob<T>()
        where T : INumber<T> => new(new(), static (stats, number) => stats.Merge(double.CreateChecked(number)));

    internal static StatCounter Stats<T>(Rdd<T> rdd, CallSite site)
        where T : INumber<T>
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return rdd.Context.Jobs.Run(rdd, StatsJob<T>(), site)
            .Aggregate(new StatCounter(), (all, part) => all.Merge(part));
    }
}
