using System.Runtime.CompilerServices;
using Apache.Arrow;
using Kindling.Formats;

namespace Kindling;

/// <summary>To and from Apache Arrow's record batches, which live on the driver.</summary>
public static class ArrowBatches
{
    /// <summary>
    /// The records in order, as batches of one schema with a column for each public member. Partitions are computed
    /// one at a time as the batches are read; an empty RDD gives one empty batch. The caller disposes the batches.
    /// </summary>
    /// <exception cref="ArgumentException">The type has no columns.</exception>
    public static IEnumerable<RecordBatch> ToArrowBatches<T>(
        this Rdd<T> rdd, int maxRecordsPerBatch = 10_000,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxRecordsPerBatch);
        var columns = Tables.Of(rdd, callerFile, callerLine);
        var split = Tables.Splitter<T>(columns);
        var chunks = rdd.ToLocalIterator(callerFile, callerLine).Chunk(maxRecordsPerBatch).DefaultIfEmpty([]);
        return chunks.Select(records =>
        {
            try
            {
                return ArrowWriting.Batch(columns, System.Array.ConvertAll(records, split.Invoke));
            }
            catch (MismatchException e)
            {
                throw e.Writing("a row of an Arrow batch");
            }
        });
    }

    /// <summary>
    /// An RDD of the rows of batches, which are read now and not disposed. Members take the columns of their names.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// A column is missing, or its member cannot hold one of its values.
    /// </exception>
    public static Rdd<T> FromArrowBatches<T>(
        this SparkContext sc, IEnumerable<RecordBatch> batches, int? numSlices = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(batches);
        var records = new List<T>();
        foreach (var batch in batches)
        {
            var columns = batch.Schema.FieldsList.Select((field, i) => new MemoryColumn(
                field.Name, ArrowTypes.From(field.DataType), wanted => ArrowReading.Reader(batch.Column(i), wanted)));
            MemoryColumn.ReadRows([.. columns], batch.Length, records, nameof(batches));
        }

        return sc.Parallelize(records, numSlices, callerFile, callerLine);
    }

    /// <summary>An RDD of the rows of batches, with all their columns.</summary>
    public static Rdd<Row> FromArrowBatches(
        this SparkContext sc, IEnumerable<RecordBatch> batches, int? numSlices = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        sc.FromArrowBatches<Row>(batches, numSlices, callerFile, callerLine);
}
