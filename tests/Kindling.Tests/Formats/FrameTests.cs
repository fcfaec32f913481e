using Apache.Arrow;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using Microsoft.Data.Analysis;

namespace Kindling.Tests.Formats;

public sealed class FrameTests : FormatTest
{
    [Fact]
    public void A_data_frame_has_a_typed_column_for_each_member()
    {
        var frame = Sc.Parallelize([new Person("Ash", 30), new Person("Elm", 4)], 3).ToDataFrame();
        Assert.Equal([("Name", typeof(string)), ("Age", typeof(int))], frame.Columns.Select(
            column => (column.Name, column.DataType)));
        Assert.Equal(34, frame["Age"].Sum());
        Assert.Equal([new Row(("Name", "Elm"), ("Age", 4))], Sc.FromDataFrame(frame.Tail(1)).Collect());
        Assert.Equal(["Name", "Age"], Sc.EmptyRdd<Person>().ToDataFrame().Columns.Select(column => column.Name));
    }

    [Fact]
    public void Every_scalar_type_survives_a_data_frame() =>
        AssertSame(
            AllScalars.Extremes,
            Sc.FromDataFrame<AllScalars>(Sc.Parallelize(AllScalars.Extremes).ToDataFrame()).Collect());

    [Fact]
    public void A_data_frame_fills_members_only_where_nothing_is_lost()
    {
        Assert.Equal(
            [new("Ash", 30)], Sc.FromDataFrame<Person>(DataFrame.LoadCsvFromString("age,name\n30,Ash")).Collect());
        var error = Assert.Throws<ArgumentException>(
            () => Sc.FromDataFrame<Person>(DataFrame.LoadCsvFromString("age,name\n1,Ash\n2.5,Elm")));
        Assert.Contains(
            "Row 2, field 'age': expected Int32, and found the Single 2.5", error.Message, StringComparison.Ordinal);
        Assert.Throws<ArgumentException>(() => Sc.Parallelize(Deep.Random(1)).ToDataFrame());
    }

    [Fact]
    public void Records_survive_Arrows_own_stream_format()
    {
        AssertSame(
            AllScalars.Extremes,
            Sc.FromArrowBatches<AllScalars>(ThroughStream(Sc.Parallelize(AllScalars.Extremes).ToArrowBatches()))
                .Collect());
        var records = Deep.Random(250);
        var batches = ThroughStream(Sc.Parallelize(records, 3).ToArrowBatches(100));
        Assert.Equal([100, 100, 50], batches.Select(batch => batch.Length));
        AssertSame(records, Sc.FromArrowBatches<Deep>(batches).Collect());
        AssertSame(records[7..27], Sc.FromArrowBatches<Deep>([batches[0].Slice(7, 20)]).Collect());
        AssertSame(records, Sc.FromArrowBatches<Deep>(Sc.FromArrowBatches(batches).ToArrowBatches()).Collect());
    }

    [Fact]
    public void The_library_reads_the_values_that_are_written()
    {
        using var batch = Sc.Parallelize(AllScalars.Extremes).ToArrowBatches().Single();
        Assert.Equal(AllScalars.Extremes[1].Exact, ((Decimal128Array)batch.Column("Exact")).GetValue(1));
        Assert.Equal(AllScalars.Extremes[0].Instant, ((TimestampArray)batch.Column("Instant")).GetTimestamp(0));
        Assert.Equal(DateOnly.MaxValue, ((Date32Array)batch.Column("Date")).GetDateOnly(0));
        Assert.Equal([7, null], (Int32Array)batch.Column("Absent"));
        Assert.Equal(
            (0, 2), Sc.EmptyRdd<Person>().ToArrowBatches().Select(empty => (empty.Length, empty.ColumnCount)).Single());
    }

    [Fact]
    public void Dictionary_arrays_are_decoded_and_nanoseconds_are_not_rounded()
    {
        var names = new DictionaryArray(
            new(Int8Type.Default, StringType.Default, ordered: false),
            new Int8Array.Builder().Append(1).AppendNull().Build(),
            new StringArray.Builder().Append("a").Append("b").Build());
        var times = new TimestampArray(
            new(TimeUnit.Nanosecond, "UTC"), new ArrowBuffer.Builder<long>().Append(100).Append(101).Build(),
            ArrowBuffer.Empty, 2, 0, 0);
        using var batch = new RecordBatch.Builder().Append("value", true, names).Append("time", true, times).Build();
        Assert.Equal(new[] { "b", null }, Sc.FromArrowBatches<string?>([batch]).Collect());
        Assert.Contains(
            "Row 2, field 'time'", Assert.Throws<ArgumentException>(() => Sc.FromArrowBatches([batch])).Message,
            StringComparison.Ordinal);
    }

    private static List<RecordBatch> ThroughStream(IEnumerable<RecordBatch> batches)
    {
        var (written, read) = (batches.ToList(), new List<RecordBatch>());
        using var stream = new MemoryStream();
        using (var writer = new ArrowStreamWriter(stream, written[0].Schema, leaveOpen: true))
            written.ForEach(writer.WriteRecordBatch);
        stream.Position = 0;
        using var reader = new ArrowStreamReader(stream);
        while (reader.ReadNextRecordBatch() is { } batch)
            read.Add(batch);
        return read;
    }
}
