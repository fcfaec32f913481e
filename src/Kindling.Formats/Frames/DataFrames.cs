using System.Runtime.CompilerServices;
using Kindling.Formats;
using Microsoft.Data.Analysis;

namespace Kindling;

/// <summary>To and from the data frames of Microsoft.Data.Analysis, which live on the driver.</summary>
public static class DataFrames
{
    /// <summary>Collects the records into a data frame with a column for each public member.</summary>
    /// <exception cref="ArgumentException">A member is a list, a map or a record.</exception>
    public static DataFrame ToDataFrame<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        const string format = "A data frame";
        if (Tables.Declared<T>() is { } declared)
            Tables.Flat(declared, format);
        var records = rdd.Collect(callerFile, callerLine);
        var columns = Tables.Flat(Tables.Of(records), format);
        try
        {
            var rows = Array.ConvertAll(records, Tables.Splitter<T>(columns).Invoke);
            return new DataFrame(
                columns.Names.Select((name, i) => Column(name, columns.Children[i].Kind, rows.Select(row => row[i]))));
        }
        catch (MismatchException e)
        {
            throw e.Writing("a row of a data frame");
        }
    }

    /// <summary>An RDD of a data frame's rows, which are read now. Members take the columns of their names.</summary>
    /// <exception cref="ArgumentException">
    /// A column is missing, or its member cannot hold one of its values.
    /// </exception>
    public static Rdd<T> FromDataFrame<T>(
        this SparkContext sc, DataFrame frame, int? numSlices = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(frame);
        var columns = frame.Columns.Select(
            column => new MemoryColumn(column.Name, TypeOf(column), _ => row => column[row]));
        var records = new List<T>();
        MemoryColumn.ReadRows([.. columns], checked((int)frame.Rows.Count), records, nameof(frame));
        return sc.Parallelize(records, numSlices, callerFile, callerLine);
    }

    /// <summary>An RDD of a data frame's rows, with all their columns.</summary>
    public static Rdd<Row> FromDataFrame(
        this SparkContext sc, DataFrame frame, int? numSlices = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        sc.FromDataFrame<Row>(frame, numSlices, callerFile, callerLine);

    private static DataType TypeOf(DataFrameColumn column) =>
        Mapper.Of(column.DataType) is { Kind: not TypeKind.Unknown } known ? known.Describe(0) : DataType.Unknown;

    private static DataFrameColumn Column(string name, TypeKind kind, IEnumerable<object?> values) => kind switch
    {
        TypeKind.Boolean => new BooleanDataFrameColumn(name, values.Cast<bool?>()),
        TypeKind.Int8 => new SByteDataFrameColumn(name, values.Cast<sbyte?>()),
        TypeKind.Int16 => new Int16DataFrameColumn(name, values.Cast<short?>()),
        TypeKind.Int32 => new Int32DataFrameColumn(name, values.Cast<int?>()),
        TypeKind.Int64 => new Int64DataFrameColumn(name, values.Cast<long?>()),
        TypeKind.UInt8 => new ByteDataFrameColumn(name, values.Cast<byte?>()),
        TypeKind.UInt16 => new UInt16DataFrameColumn(name, values.Cast<ushort?>()),
        TypeKind.UInt32 => new UInt32DataFrameColumn(name, values.Cast<uint?>()),
        TypeKind.UInt64 => new UInt64DataFrameColumn(name, values.Cast<ulong?>()),
        TypeKind.Float => new SingleDataFrameColumn(name, values.Cast<float?>()),
        TypeKind.Double => new DoubleDataFrameColumn(name, values.Cast<double?>()),
        TypeKind.Decimal => new DecimalDataFrameColumn(name, values.Cast<decimal?>()),
        TypeKind.Date or TypeKind.Timestamp or TypeKind.LocalTimestamp =>
            new DateTimeDataFrameColumn(name, values.Select(Mapper.Of<DateTime?>().From)),
        _ => new StringDataFrameColumn(name, values.Select(value => value is null ? null : ValueText.Of(value))),
    };
}
