namespace Kindling.Tests.Serialization.Records;

internal enum Small : sbyte
{
    None,
}

internal enum Large : ulong
{
    None,
}

internal readonly record struct Maybe<T>(bool HasValue, T Value);

internal record struct Cell(int Row, int Column);

internal record struct Padded(byte Flag, long Count);

internal record struct Tagged(string Tag, double Weight, int[] Links);

internal readonly struct Plain(short id, string name)
{
    public short Id { get; } = id;

    public string Name { get; } = name;
}

#pragma warning disable CA1852 // The tests are about types that are not sealed.
internal record Person(string Name, int Age);

internal record Employee(string Name, int Age, byte[] Badge) : Person(Name, Age);

internal record Team(Person Lead, Small Size);

internal class Account(long id)
{
    private readonly long _id = id;

    public long Id => _id;

    public List<string> Notes { get; set; } = [];
}

internal class Savings(long id) : Account(id)
{
    public byte Tier { get; set; }

    public decimal? Rate { get; set; }

    public object? Extra { get; set; }
}
#pragma warning restore CA1852

internal abstract record Figure(bool IsFilled);

internal sealed record Circle(int Radius) : Figure(false);

internal sealed record Square(int Side) : Figure(false);

internal sealed record Chain(int Value, Chain? Next);

internal record struct Branch(int Value, Branch[] Children);

internal sealed record Both<T>(T Left, T Right);

internal sealed class Node
{
    public Node? Next { get; set; }
}
