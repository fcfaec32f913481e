namespace Kindling.Formats;

/// <summary>A column of a table in the driver's memory.</summary>
/// <param name="Name">The name.</param>
/// <param name="Type">The type.</param>
/// <param name="Open">Gives the plain value of each row, for what a member wants.</param>
internal sealed record MemoryColumn(string Name, DataType Type, Func<Mapper, Func<int, object?>> Open)
{
    /// <summary>Adds a table's rows to the records.</summary>
    /// <exception cref="ArgumentException">They do not fit the type.</exception>
    public static void ReadRows<T>(MemoryColumn[] columns, int rows, List<T> records, string parameter)
    {
        string? place = "Its columns", column = null;
        try
        {
            var builder = new RecordBuilder<T>([.. columns.Select(each => each.Name)], []);
            builder.Declare(() => columns.Select(each => each.Type));
            var wanted = columns.Zip(builder.Columns)
                .Where(pair => pair.Second is not null)
                .Select(pair => (pair.First.Name, Slot: pair.Second!, Read: pair.First.Open(pair.Second!.Mapper)))
                .ToArray();
            place = null;
            for (var row = 0; row < rows; row++)
            {
                foreach (var (name, slot, read) in wanted)
                {
                    column = name;
                    Fill(slot, read(row));
                }

                records.Add(builder.Build());
            }
        }
        catch (MismatchException e)
        {
            throw new ArgumentException(
                (column is null ? e : e.Within(column)).At(place ?? $"Row {records.Count + 1}"), parameter, e);
        }
    }

    // A data frame has only text for times of day and for bytes.
    private static void Fill(Slot slot, object? value)
    {
        if (value is string text && slot.Mapper.Kind is TypeKind.Time or TypeKind.Binary)
            slot.Parse(Utf8Text.Encode(text), JsonOptions.Default);
        else
            slot.Set(value);
    }
}
