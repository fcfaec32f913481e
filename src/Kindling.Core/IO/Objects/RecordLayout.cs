using System.Reflection;
using System.Runtime.CompilerServices;
using MessagePack;

namespace Kindling.IO;

/// <summary>A class or struct, as a map from its members' names to their values.</summary>
internal sealed class RecordLayout<T> : DeclaredLayout<T>
{
    private readonly Member<T>[] _members = Member.Of<T>();

    private readonly ConstructorInfo? _constructor =
        typeof(T).GetConstructor(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic, []);

    protected override void WriteMap(ref MessagePackWriter writer, T value, int depth)
    {
        writer.WriteMapHeader(_members.Length);
        foreach (var member in _members)
        {
            writer.WriteString(member.Utf8Name);
            try
            {
                member.Write(ref writer, ref value, depth);
            }
            catch (NotSupportedException e) when (e.InnerException is null)
            {
                throw new NotSupportedException(In(member, e), e);
            }
        }
    }

    protected override T ReadMap(ref MessagePackReader reader, int depth)
    {
        Expect(ref reader, MessagePackType.Map);
        var count = reader.ReadMapHeader();
        var start = reader;
        var value = typeof(T).IsValueType ? default! : (T)RuntimeHelpers.GetUninitializedObject(typeof(T));
        var found = ReadMembers(ref reader, ref value, count, depth);
        if (found == 0 && count + _members.Length > 0)
            throw Mismatch(
                count == 0 ? "a record without members" : $"a record with other members, such as {start.ReadString()}");
        return found < _members.Length && _constructor is not null ? WithInitialValues(start, value, count) : value;
    }

    private static string In(Member<T> member, Exception e) =>
        $"In {TypeNames.Of(typeof(T))}.{member.Name}: {e.Message}";

    private int ReadMembers(ref MessagePackReader reader, ref T value, int count, int depth)
    {
        var found = 0;
        for (var i = 0; i < count; i++)
        {
            if (ReadName(ref reader, i) is not { } member)
            {
                Skip(ref reader);
                continue;
            }

            try
            {
                member.Read(ref reader, ref value, depth);
                found++;
            }
            catch (Exception e) when (IsBadData(e) && e.InnerException is null)
            {
                throw new InvalidDataException(In(member, e), e);
            }
        }

        return found;
    }

    // Members that the type gained after the file was written keep what a parameterless constructor gives them.
    private T WithInitialValues(MessagePackReader reader, T stored, int count)
    {
        var value = (T)_constructor!.Invoke(BindingFlags.DoNotWrapExceptions, null, [], null);
        for (var i = 0; i < count; i++)
        {
            ReadName(ref reader, i)?.Copy(ref stored, ref value);
            Skip(ref reader);
        }

        return value;
    }

    private Member<T>? ReadName(ref MessagePackReader reader, int likelyIndex)
    {
        Expect(ref reader, MessagePackType.String);
        reader.TryReadStringSpan(out var name);
        if (likelyIndex < _members.Length && name.SequenceEqual(_members[likelyIndex].Utf8Name))
            return _members[likelyIndex];
        foreach (var member in _members)
        {
            if (name.SequenceEqual(member.Utf8Name))
                return member;
        }

        return null;
    }
}
