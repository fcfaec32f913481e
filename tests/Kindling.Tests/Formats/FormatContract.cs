using System.Globalization;
using System.Text.Json.Serialization;

namespace Kindling.Tests.Formats;

/// <summary>What every format of records with named fields does alike.</summary>
public abstract class FormatContract : FormatTest
{
    [Fact]
    public void Every_scalar_type_survives_a_round_trip_in_any_culture()
    {
        CultureInfo.CurrentCulture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        CultureInfo.CurrentCulture.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture.NumberFormat.NegativeSign = "~";
        AssertRoundTrip(AllScalars.Extremes);
    }

    [Fact]
    public void Tuples_options_and_single_values_survive_a_round_trip()
    {
        AssertRoundTrip([("a", 1), ("b", 2)]);
        AssertRoundTrip([(1, 2, 3, 4, 5, 6, 7, 8, "nine")]);
        AssertRoundTrip([(1, new Option<string>("x")), (2, default)]);
        AssertRoundTrip([1L, -2L, 3L]);
        AssertRoundTrip<int?>([1, null, 3]);
        AssertRoundTrip(["a", "", "b|c"]);
    }

    [Fact]
    public void Classes_and_structs_are_filled_through_constructors_setters_and_fields()
    {
        AssertRoundTrip([new Mixed("a") { Count = 2, Field = 3 }]);
        AssertRoundTrip([new Point { X = 1, Y = 2 }]);
        Assert.Equal(
            [new("Ash", 30)], Read<Person>(Saved([new { age = 30L, NAME = "Ash", Other = true }], Save)).Collect());
    }

    [Fact]
    public void Names_match_across_case_and_underscores()
    {
        var path = Saved([new { first_name = "Ash", LASTNAME = "Oak" }], Save);
        Assert.Equal([new("Ash", "Oak")], Read<FullName>(path).Collect());
    }

    [Fact]
    public void A_missing_column_is_an_error_unless_the_member_is_nullable_or_has_a_default()
    {
        var path = Saved([new { Name = "Ash" }], Save);
        Assert.Equal([new("Ash", null)], Read<Evolved>(path).Collect());
        Assert.Equal(5, Read<Mixed>(Saved([new { Name = "Ash", Field = 1 }], Save)).First().Count);
        AssertFails(() => Read<Person>(path).Collect(), "part-00000", "'Age'", "nullable");
    }

    [Fact]
    public void A_value_that_its_member_cannot_hold_names_the_file_the_field_and_the_value()
    {
        AssertFails(
            () => Read<Person>(Saved([new { Name = "Ash", Age = 3_000_000_000 }], Save)).Collect(), "part-00000",
            "'Age'", "Int32", "3000000000");
        AssertFails(() => Read<Person>(Saved([new { Name = "Ash", Age = 1.5 }], Save)).Collect(), "'Age'", "1.5");
        AssertFails(() => Read<Person>(Saved([new { Name = "Ash", Age = "old" }], Save)).Collect(), "'Age'", "old");
        AssertFails(
            () => Read<Person>(Saved([new { Name = "Ash", Age = (int?)null }], Save)).Collect(), "'Age'", "null");
    }

    [Fact]
    public void Empty_partitions_and_an_empty_rdd_can_be_read_back()
    {
        Assert.Equal([new("Ash", 1)], Read<Person>(Saved([new Person("Ash", 1)], Save, slices: 3)).Collect());
        Assert.Empty(Read<Person>(Saved<Person>([], Save)).Collect());
        Assert.Empty(Read<Row>(Saved<Row>([], Save)).Collect());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(60)]
    public void Any_number_of_splits_gives_each_record_once_and_in_order(int splits)
    {
        Person[] people =
            [.. Enumerable.Range(0, 6000).Select(i => new Person($"\"{i}\",\n{new string('x', i % 90)}", i))];
        var read = Read<Person>(Saved(people, Save), splits);
        Assert.Equal(people, read.Collect());
        Assert.InRange(read.Glom().Filter(part => part.Length > 0).Count(), Math.Min(splits, 3), splits + 1);
    }

    [Fact]
    public void Records_can_tell_their_file()
    {
        var path = Saved([new Person("Ash", 1), new Person("Elm", 2)], Save, slices: 2);
        Assert.Equal(
            Parts(path).Zip([new Person("Ash", 1), new Person("Elm", 2)]),
            Read<Person>(path, 5).WithSourceFile().Collect());
    }

    [Fact]
    public void Rows_that_were_built_by_hand_are_saved_under_their_names()
    {
        Row[] rows = [new(("Name", null), ("Age", 1)), new(("Age", 2L), ("Name", "Elm"))];
        var read = Read<Evolved>(Saved(rows, Save, slices: 2)).Collect();
        Assert.Equal([(null, 1), ("Elm", 2)], read.Select(record => (record.Name, record.Age)));
    }

    [Fact]
    public void Another_kind_of_file_is_named_as_what_it_is()
    {
        var path = Saved([1], (rdd, path) => rdd.SaveAsObjectFile(path));
        AssertFails(() => Read<Person>(path).Collect(), "part-00000", "ObjectFile");
    }

    [Fact]
    public void Half_a_surrogate_pair_and_a_subclass_are_refused_rather_than_changed()
    {
        AssertFails(() => Saved([new Person("\uD800", 1)], Save), "surrogate");
        AssertFails(
            () => Saved<Flat>([new Nested(1, null, null, null, null, null, null, null, null, null, null)], Save),
            "subclass");
    }

    [Fact]
    public void Damaged_files_are_read_or_refused_with_their_name() =>
        AssertSurvivesDamage(Parts(Saved(AllScalars.Extremes, Save))[0], path => Read<AllScalars>(path));

    protected abstract void Save<T>(Rdd<T> rdd, string path);

    protected abstract Rdd<T> Read<T>(string path, int? minPartitions = null);

    protected void AssertRoundTrip<T>(T[] records)
    {
        var read = Read<T>(Saved(records, Save)).Collect();
        AssertSame(records, read);
    }

    public sealed record FullName(string FirstName, string LastName);

    public sealed record Evolved(string? Name, int? Age, int Level = 3);

    internal struct Point
    {
        public int X;
        public int Y;
    }

    internal sealed class Mixed(string name)
    {
        public long Field;

        public Mixed()
            : this("")
        {
        }

        public string Name { get; } = name;

        public int Count { get; set; } = 5;

        public int Twice => 2 * Count;

        [JsonIgnore]
        public Stream? Ignored { get; set; }
    }
}
