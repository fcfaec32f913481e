using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kindling.Serialization;

/// <summary>Reads one graph that a <see cref="GraphWriter"/> wrote.</summary>
internal sealed class GraphReader(ByteReader bytes, object? environment, SharedValues? shared)
{
    private readonly List<object> _objects = [];
    private List<object?>? _arrivals;
    private List<Rehash>? _collections;
    private Shape? _lastShape;

    public object? Read()
    {
        var root = ReadReference();
        for (var number = bytes.ReadCount(); number > 0; number = bytes.ReadCount())
            ReadContents(_objects[number - 1]);
        if (_collections is not null)
            Rehash.All(_collections);
        return root;
    }

    private object? ReadReference()
    {
        var tag = (Tag)bytes.ReadRaw<byte>();
        return tag switch
        {
            Tag.Null => null,
            Tag.Known => _objects[bytes.ReadCount()],
            Tag.String => Register(new string(MemoryMarshal.Cast<byte, char>(bytes.ReadBytes(2 * bytes.ReadCount())))),
            Tag.Object => Register(ReadShape().Allocate()),
            Tag.Raw => Register(ReadValue(ReadShape())!),
            Tag.Array => Register(Arrays.ReadHeader(bytes, ReadShape())),
            Tag.Symbol => ReadSymbol(),
            Tag.Singleton => ReadSingleton(),
            Tag.KnownStandIn => _arrivals![bytes.ReadCount()],
            _ => ReadNested(tag),
        };
    }

    /// <summary>Reads what needs other references before it can be made, and so may recurse without bound.</summary>
    private object ReadNested(Tag tag) => tag switch
    {
        _ when !RuntimeHelpers.TryEnsureSufficientExecutionStack() => ReadOnFreshStack(tag),
        Tag.Delegate => Register(ReadDelegate()),
        Tag.Multicast => Register(ReadMulticast()),
        Tag.StandIn or Tag.Shared => ReadStandIn(tag),
        _ => throw new InvalidDataException($"The bytes of an object are damaged at offset {bytes.Position - 1}."),
    };

    private object ReadOnFreshStack(Tag tag)
    {
        object? value = null;
        FreshStack.Run(() => value = ReadNested(tag));
        return value!;
    }

    private Delegate ReadDelegate()
    {
        var type = (Type)ReadSymbol();
        var method = (MethodInfo)ReadSymbol();
        return Delegates.Bind(type, ReadReference(), method);
    }

    private Delegate ReadMulticast()
    {
        var parts = new Delegate?[bytes.ReadCount()];
        for (var i = 0; i < parts.Length; i++)
            parts[i] = (Delegate?)ReadReference();
        return Delegate.Combine(parts)!;
    }

    private object ReadSingleton()
    {
        var shape = ReadShape();
        var singleton = shape.Singletons[bytes.ReadCount()].GetValue(null);
        var witnesses = Singleton.WitnessesOf(shape);
        if (witnesses.Length == 0)
            return singleton!;

        var copy = shape.Allocate();
        var isSame = singleton?.GetType() == shape.Type;
        foreach (var slot in witnesses)
        {
            ReadSlot(copy, slot);
            isSame = isSame && Equals(slot.Get(copy), slot.Get(singleton!));
        }

        return isSame ? singleton! : copy;
    }

    private object ReadStandIn(Tag tag)
    {
        _arrivals ??= [];
        var index = _arrivals.Count;
        _arrivals.Add(null);
        return _arrivals[index] = tag == Tag.Shared ? ReadShared() : Arrive(shared, _arrivals);
    }

    private object ReadShared()
    {
        var length = bytes.ReadCount();
        var position = bytes.Position;
        if (shared?.Find(position) is { } value)
        {
            bytes.Position += length;
        }
        else
        {
            // The first arrival of such a graph is the value itself.
            value = Arrive(null, [null]);
            shared?.Add(position, value);
        }

        return StandIns.ForTask(value);
    }

    private object Arrive(SharedValues? values, List<object?> arrivals)
    {
        var standIn = new GraphReader(bytes, environment, values) { _arrivals = arrivals }.Read()!;
        return standIn is IArrives arrives ? arrives.Unpack(environment) : standIn;
    }

    private void ReadContents(object value)
    {
        var shape = Shape.Of(value.GetType());
        if (shape.IsArray)
        {
            ReadElements((Array)value, shape.Element);
            return;
        }

        var count = bytes.ReadCount() - 1;
        for (var i = 0; i < count; i++)
            ReadSlot(value, shape.Slots[bytes.ReadCount()]);
        if (count >= 0)
            return;

        foreach (var slot in shape.Slots)
            ReadSlot(value, slot);
        if (shape.Hashed is not null)
            (_collections ??= []).Add(new Rehash(shape.Hashed, value, (object?[])ReadReference()!));
    }

    private void ReadElements(Array array, Shape? element)
    {
        if (array is object?[] references)
        {
            for (var i = 0; i < references.Length; i++)
                references[i] = ReadReference();
            return;
        }

        var indices = new int[array.Rank];
        for (var i = 0; i < array.Length; i++)
        {
            Arrays.Locate(array, i, indices);
            array.SetValue(ReadValue(element), indices);
        }
    }

    private void ReadSlot(object owner, Slot slot)
    {
        if (!slot.IsNative)
            slot.Field.SetValue(owner, ReadValue(slot.Struct));
    }

    private object? ReadValue(Shape? structure)
    {
        if (structure is null)
            return ReadReference();
        if (structure.IsNullable)
            return bytes.ReadCount() == 0 ? null : ReadValue(structure.Element);
        if (structure.RawSize > 0)
        {
            var memory = bytes.ReadBytes(structure.RawSize);
            return RuntimeHelpers.Box(ref MemoryMarshal.GetReference(memory), structure.Type.TypeHandle);
        }

        var box = structure.Allocate();
        foreach (var slot in structure.Slots)
            ReadSlot(box, slot);
        return box;
    }

    private Shape ReadShape() => bytes.ReadCount() == 0 ? _lastShape! : _lastShape = Shape.Of((Type)ReadSymbol());

    private MemberInfo ReadSymbol() => SymbolTable.Resolve(bytes.ReadRaw<long>());

    private object Register(object value)
    {
        _objects.Add(value);
        return value;
    }
}
