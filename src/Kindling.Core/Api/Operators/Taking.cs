using System.Runtime.ExceptionServices;
using Kindling.Execution;

namespace Kindling.Api;

/// <summary>
/// Finds an RDD's first records: in one partition, then in ever more at once. Those later partitions are read on a
/// guess, so if that fails they are read one by one, and a record beyond the ones wanted never fails the action.
/// </summary>
internal sealed class Taking<T>(Rdd<T> rdd, int wanted, CallSite site)
{
    private const int Growth = 4;

    private readonly List<T> _taken = [];
    private int _scanned;

    // Partitions below this are read one at a time.
    private int _carefulUntil;

    public T[] Run()
    {
        while (NextPartitions() is { } partitions)
        {
            try
            {
                Add(rdd.Context.Jobs.Run(rdd, new TakeJob(wanted - _taken.Count), site, partitions));
            }
            catch (SparkException error)
            {
                BeCareful(error, partitions);
            }
        }

        return [.. _taken];
    }

    public async Task<T[]> RunAsync(CancellationToken cancellationToken)
    {
        while (NextPartitions() is { } partitions)
        {
            try
            {
                var job = new TakeJob(wanted - _taken.Count);
                Add(
                    await rdd.Context.Jobs.RunAsync(rdd, job, site, partitions, cancellationToken)
                        .ConfigureAwait(false));
            }
            catch (SparkException error)
            {
                BeCareful(error, partitions);
            }
        }

        return [.. _taken];
    }

    private int[]? NextPartitions()
    {
        if (_taken.Count == wanted || _scanned == rdd.NumPartitions)
            return null;
        var guess = _taken.Count == 0
            ? double.MaxValue
            : Math.Ceiling((double)(wanted - _taken.Count) * _scanned / _taken.Count);
        var count = _scanned == 0 || _scanned < _carefulUntil ? 1 : (int)Math.Min(guess, (double)_scanned * Growth);
        return [.. Enumerable.Range(_scanned, Math.Min(count, rdd.NumPartitions - _scanned))];
    }

    private void Add(List<T>[] partitions)
    {
        foreach (var records in partitions)
            _taken.AddRange(records.Take(wanted - _taken.Count));
        _scanned += partitions.Length;
    }

    private void BeCareful(SparkException error, int[] partitions)
    {
        // Without a cause inside, the job was cancelled or refused.
        if (partitions.Length == 1 || error.InnerException is null)
            ExceptionDispatchInfo.Throw(error);
        _carefulUntil = _scanned + partitions.Length;
    }

    private sealed class TakeJob(int count) : PartitionJob<T, List<T>>
    {
        public override List<T> Run(Rdd<T> rdd, Partition split, TaskContext task)
        {
            var taken = new List<T>();
            using var records = rdd.Iterator(split, task).GetEnumerator();
            while (taken.Count < count && records.MoveNext())
            {
                var record = records.Current;
                Collecting.CountResult(new ReadOnlySpan<T>(in record), task);
                taken.Add(Records.Copy(record));
            }

            return taken;
        }

        public override List<T> Detach(List<T> result, TaskContext task) => result;
    }
}
