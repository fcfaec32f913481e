using System.Numerics;
using System.Runtime.CompilerServices;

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
}
