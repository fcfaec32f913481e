using Kindling.IO;

namespace Kindling.Tests.IO;

/// <summary>Subclasses in object files. The fixture holds the names of these types, so they must stay.</summary>
public sealed class SubclassesTests : FileOperatorTest
{
    private static readonly Shape?[] Shapes =
        [new Circle(1.5), new Ring(2, 1), null, new Dot(), new Pair(new Dot(), new Circle(3))];

    private interface INamed;

    [Fact]
    public void Derived_records_are_saved_and_checkpointed()
    {
        Sc.SetCheckpointDir(At("checkpoints"));
        var shapes = Sc.Parallelize(Shapes, 2).Checkpoint();
        shapes.SaveAsObjectFile(At("out"));

        Assert.True(shapes.IsCheckpointed);
        Assert.Equal(Shapes, shapes.Collect());
        Assert.Equal(Shapes, Sc.ObjectFile<Shape?>(At("out")).Collect());
    }

    [Fact]
    public void Concrete_bases_interfaces_and_generic_hierarchies_come_back()
    {
        ComeBack(new Circle(1), new Ring(2, 1));
        ComeBack<INamed>(new Dot(), new Tag("a"));
        ComeBack<Tree<int>>(new Tree<int>.Empty(), new Fork<int>(new Leaf<int>(1), new Zero()));
        ComeBack<Tree<List<string[]>>>(new Many<string>());
        ComeBack(new Dictionary<Shape, List<Shape>> { [new Dot()] = [new Ring(2, 1)] });
    }

    [Fact]
    public void A_subclass_that_the_reader_could_not_choose_fails_the_save()
    {
        Assert.Contains("type parameters", Refusal<Shape>(new Labelled<int>(1)));
        Assert.Contains("abstract", Refusal<Partitioner<int>>(new HashPartitioner<int>(2)));
        Assert.Contains("abstract", Refusal<IEquatable<Dot>>(new Dot()));

        var cycle = new Link();
        cycle.Next = cycle;
        Assert.Contains("refers back to itself", Refusal<INamed>(cycle));
    }

    [Theory]
    [InlineData("Kindling.Tests.IO.SubclassesTests+Tag")]
    [InlineData("Kindling.Tests.IO.SubclassesTests+Shape")]
    [InlineData("System.IO.FileInfo, System.Private.CoreLib")]
    public void A_file_cannot_choose_any_other_type(string name) =>
        Assert.Contains($"{name}, which is no subclass", Error<Shape>(Bytes([(name, new { Text = "a" })])));

    [Fact]
    public void A_record_without_a_name_or_with_two_is_no_subclass()
    {
        var name = typeof(Circle).FullName;
        Assert.Contains("does not name its subclass", Error<Shape>(Bytes([new Circle(1)])));
        Assert.Contains("found a tuple", Error<Shape>(Bytes([(name, (name, new Circle(1)))])));
    }

    [Fact]
    public void A_file_saved_from_the_base_can_be_read_as_the_one_subclass_in_it() =>
        Assert.Equal([new Ring(2, 1)], Read<Ring>(Bytes<Shape>([new Ring(2, 1)])));

    [Fact]
    public void A_stored_file_stays_readable() =>
        Assert.Equal(Shapes, Read<Shape?>(File.ReadAllBytes(Repository.Fixture("objects/version-1-subclasses"))));

    private static void ComeBack<T>(params T[] values) => Assert.Equal(values, Read<T>(Bytes(values)));

    private static string Refusal<T>(T value) => Assert.Throws<NotSupportedException>(() => Bytes([value])).Message;

    private static string Error<T>(byte[] file) => Assert.Throws<InvalidDataException>(() => Read<T>(file)).Message;

    private static List<T> Read<T>(byte[] file) => [.. ObjectRecords.Read<T>(new MemoryStream(file))];

    private static byte[] Bytes<T>(T[] records)
    {
        var file = new MemoryStream();
        ObjectRecords.Write(records, file);
        return file.ToArray();
    }

    private readonly record struct Tag(string Text) : INamed;

    private sealed class Link : INamed
    {
        public INamed? Next { get; set; }
    }

    private abstract record Shape;

    private record Circle(double Radius) : Shape;

    private sealed record Ring(double Radius, double Hole) : Circle(Radius);

    private sealed record Dot : Shape, INamed;

    private sealed record Pair(Shape Left, Shape Right) : Shape;

    private sealed record Labelled<T>(T Label) : Shape;

    private abstract record Tree<T>
    {
        public sealed record Empty : Tree<T>;
    }

    private sealed record Leaf<T>(T Value) : Tree<T>
        where T : struct;

    private sealed record Fork<T>(Tree<T> Left, Tree<T> Right) : Tree<T>;

    private sealed record Zero : Tree<int>;

    private sealed record Many<T> : Tree<List<T[]>>;
}
