using System.Numerics;

namespace Kindling.Api;

/// <summary>A sum and the number of its terms. Any thread may use it.</summary>
internal sealed class Tally<T>
    where T : struct, INumber<T>
{
    private T _sum;
    private long _count;

    public static double Mean((T Sum, long Count) terms) => double.CreateChecked(terms.Sum) / terms.Count;

    public (T Sum, long Count) Read()
    {
        lock (this)
            return (_sum, _count);
    }

    public void Add((T Sum, long Count) terms)
    {
        lock (this)
            (_sum, _count) = (_sum + terms.Sum, _count + terms.Count);
    }

    public void Reset()
    {
        lock (this)
            (_sum, _count) = (T.Zero, 0);
    }
}
