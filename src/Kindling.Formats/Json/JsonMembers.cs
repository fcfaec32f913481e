using System.Text;
using Kindling.IO;

namespace Kindling.Formats;

/// <summary>
/// Gathers the members of a record from an object's properties, which come in any order and may be missing.
/// </summary>
internal sealed class JsonMembers(IRecordMapper record)
{
    private const int MaxRemembered = 256;

    private readonly List<(byte[] Name, int Field, int Rank)> _seen = [];
    private readonly int[] _ranks = new int[record.Fields.Length];
    private int _next;
    private bool _hasStranger;

    public Slot[] Slots { get; } = record.NewSlots();

    public void Clear()
    {
        foreach (var slot in Slots)
            slot.IsSet = false;
        Array.Clear(_ranks);
        (_next, _hasStranger) = (0, false);
    }

    /// <summary>
    /// The field that takes a property, or -1. The name that fits best wins, and of equal ones the last.
    /// </summary>
    public int Claim(ReadOnlySpan<byte> name)
    {
        var (field, rank) = Find(name);
        _hasStranger |= rank == 0;
        if (rank == 0 || rank < _ranks[field])
            return -1;
        _ranks[field] = rank;
        return field;
    }

    /// <summary>Gives folders' values to members that are still missing, and refuses one that cannot be null.</summary>
    public void Complete(FolderColumn[] folders)
    {
        // Spark leaves nulls out, but an object with nothing but other properties is another kind of record.
        var isForeign = _hasStranger && !_ranks.AsSpan().ContainsAnyExcept(0);
        for (var i = 0; i < Slots.Length; i++)
        {
            var field = record.Fields[i];
            if (Slots[i].IsSet || !field.IsRead)
                continue;
            foreach (var folder in folders)
                folder.Fill(FieldMatch.Rank(field, folder.Name) > 0 ? Slots[i] : null);
            if (!Slots[i].IsSet && !field.IsOptional && (isForeign || !field.Mapper.AcceptsNull))
                throw Missing(field);
        }
    }

    private MismatchException Missing(RecordField field) => new(
        $"{TypeNames.Of(record.Type)} expects the property '{field.Name}', and the object has none. " +
        "Make the member nullable or give it a default if it may be missing");

    // Properties mostly come in the order of the last object's.
    private (int Field, int Rank) Find(ReadOnlySpan<byte> name)
    {
        for (var tries = 0; tries < _seen.Count; tries++)
        {
            _next = _next < _seen.Count ? _next : 0;
            var seen = _seen[_next++];
            if (name.SequenceEqual(seen.Name))
                return (seen.Field, seen.Rank);
        }

        var text = Encoding.UTF8.GetString(name);
        var best =
            record.Fields.Select((field, i) => (Field: i, Rank: FieldMatch.Rank(field, text))).MaxBy(each => each.Rank);
        if (_seen.Count < MaxRemembered + 2 * Slots.Length)
            _seen.Add((name.ToArray(), best.Field, best.Rank));
        return best;
    }
}
