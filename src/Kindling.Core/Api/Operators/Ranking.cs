using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Execution;
using Kindling.Shuffle;

namespace Kindling;

/// <summary>Actions that find the least or greatest records, without a shuffle. Strings order by ordinal.</summary>
public static class Ranking
{
    /// <summary>The <paramref name="num"/> greatest records, the greatest first.</summary>
    public static T[] Top<T>(
        this Rdd<T> rdd, int num, IComparer<T>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        Least(rdd, num, new(comparer, ascending: false), new(nameof(Top), callerFile, callerLine));

    /// <summary>The <paramref name="num"/> least records, the least first.</summary>
    public static T[] TakeOrdered<T>(
        this Rdd<T> rdd, int num, IComparer<T>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        Least(rdd, num, new(comparer), new(nameof(TakeOrdered), callerFile, callerLine));

    /// <summary>The greatest record; the first of them if several are equal.</summary>
    /// <exception cref="InvalidOperationException">The RDD is empty.</exception>
    public static T Max<T>(
        this Rdd<T> rdd, IComparer<T>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        Least(rdd, new(comparer, ascending: false), new(nameof(Max), callerFile, callerLine));

    /// <summary>The least record; the first of them if several are equal.</summary>
    /// <exception cref="InvalidOperationException">The RDD is empty.</exception>
    public static T Min<T>(
        this Rdd<T> rdd, IComparer<T>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        Least(rdd, new(comparer), new(nameof(Min), callerFile, callerLine));

    private static T Least<T>(Rdd<T> rdd, Ordering<T> ordering, CallSite site) =>
        Least(rdd, 1, ordering, site) is [var least] ? least : throw Collecting.NoRecords(site);

    private static T[] Least<T>(Rdd<T> rdd, int num, Ordering<T> ordering, CallSite site)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentOutOfRangeException.ThrowIfNegative(num);
        if (num == 0)
            return [];
        var parts = rdd.Context.Jobs.Run(rdd, new LeastJob<T>(num, ordering), site);
        return Folding.MergeOnDriver<T[], T[]>([], parts, (merged, part) => Merge(merged, part, num, ordering), site);
    }

    private static T[] Merge<T>(T[] left, T[] right, int num, Ordering<T> ordering)
    {
        var merged = new T[Math.Min(num, (long)left.Length + right.Length)];
        for (int i = 0, l = 0, r = 0; i < merged.Length; i++)
        {
            var takeLeft = r == right.Length || (l < left.Length && ordering.Compare(left[l], right[r]) <= 0);
            merged[i] = takeLeft ? left[l++] : right[r++];
        }

        return merged;
    }

    private sealed class LeastJob<T>(int num, Ordering<T> ordering) : PartitionJob<T, T[]>
    {
        public override T[] Run(Rdd<T> rdd, Partition split, TaskContext task)
        {
            var sink = new FoldSink<T, Leaders<T>>(
                new(num, ordering, task), (leaders, record) => leaders.Offer(record));
            rdd.Pipeline(split, task).Drain(sink);
            return sink.State.InOrder();
        }

        public override T[] Detach(T[] result, TaskContext task) => result;
    }

    /// <summary>
    /// The least records so far, in a heap with the greatest of them on top. Of equal ones the first stay.
    /// </summary>
    private sealed class Leaders<T>(int num, Ordering<T> ordering, TaskContext task)
        : IComparer<(T Record, long Arrival)>
    {
        private PriorityQueue<byte, (T Record, long Arrival)>? _heap;
        private T _threshold = default!;
        private bool _isFull;
        private long _arrivals;

        public Leaders<T> Offer(T record)
        {
            if (!_isFull || ordering.Compare(record, _threshold) < 0)
                Admit(record);
            return this;
        }

        public T[] InOrder()
        {
            var records = new T[_heap?.Count ?? 0];
            for (var i = records.Length - 1; i >= 0 && _heap!.TryDequeue(out _, out var entry); i--)
                records[i] = entry.Record;
            return records;
        }

        public int Compare((T Record, long Arrival) x, (T Record, long Arrival) y) =>
            ordering.Compare(y.Record, x.Record) is var order and not 0 ? order : y.Arrival.CompareTo(x.Arrival);

        private void Admit(T record)
        {
            _heap ??= new(this);
            if (_isFull)
                _heap.Dequeue();
            else
                Collecting.CountResult(new ReadOnlySpan<T>(in record), task);
            _heap.Enqueue(0, (Records.Copy(record), _arrivals++));
            _heap.TryPeek(out _, out var greatest);
            (_threshold, _isFull) = (greatest.Record, _heap.Count == num);
        }
    }
}
