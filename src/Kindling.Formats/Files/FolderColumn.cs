using System.Globalization;

namespace Kindling.Formats;

/// <summary>A column whose value stands in a folder's name, as Spark's <c>partitionBy</c> writes it.</summary>
/// <param name="Name">The column.</param>
/// <param name="Text">The value, or null.</param>
/// <param name="IsBelowInput">False for a folder that the user's path names. Only a record's member takes that.</param>
/// <param name="Kind">The type that the values of all folders fit, for rows.</param>
internal sealed record FolderColumn(string Name, string? Text, bool IsBelowInput, TypeKind Kind = TypeKind.String)
{
    private const string Null = "__HIVE_DEFAULT_PARTITION__";

    private static readonly TypeKind[] Candidates =
        [TypeKind.Int32, TypeKind.Int64, TypeKind.Double, TypeKind.Date, TypeKind.Timestamp, TypeKind.Boolean];

    public static bool IsFolder(string name) => name.IndexOf('=') > 0;

    /// <summary>The columns of a file, from the outermost folder in.</summary>
    public static IEnumerable<FolderColumn> Of(FileSplit file)
    {
        var columns = new List<FolderColumn>();
        var end = -1;
        foreach (var folder in file.Path.Split('/', Path.DirectorySeparatorChar).SkipLast(1))
        {
            end += folder.Length + 1;
            if (!IsFolder(folder))
                continue;
            var parts = Array.ConvertAll(folder.Split('=', 2), Uri.UnescapeDataString);
            columns.RemoveAll(outer => outer.Name == parts[0]);
            columns.Add(new(parts[0], parts[1] == Null ? null : parts[1], end > file.Origin.Length));
        }

        return columns;
    }

    /// <summary>The narrowest type of each column that all its values fit.</summary>
    public static Dictionary<string, TypeKind> Kinds(IEnumerable<FileSplit> splits) => splits
        .SelectMany(Of)
        .Where(column => column.Text is not null)
        .Distinct()
        .GroupBy(column => column.Name, column => column.Text!)
        .ToDictionary(texts => texts.Key, texts => Candidates.FirstOrDefault(
            kind => texts.All(text => Fits(text, kind)), TypeKind.String));

    /// <summary>Puts the value into a member's slot, if there is one.</summary>
    public void Fill(Slot? slot)
    {
        try
        {
            if (Text is null)
                slot?.Set(null);
            else if (slot?.Mapper is AnyMapper)
                slot.Set(Value);
            else
                slot?.Parse(Utf8Text.Encode(Text), JsonOptions.Default);
        }
        catch (MismatchException e)
        {
            throw new MismatchException($"{e.Message}. The value is in a folder's name").Within(Name);
        }
    }

    /// <summary>The value as a row holds it.</summary>
    public object? Value
    {
        get
        {
            if (Text is null)
                return null;
            var slot = Mapper.Of(Inference.ClrType(Kind)).NewSlot();
            slot.Parse(Utf8Text.Encode(Text), JsonOptions.Default);
            return slot.Boxed;
        }
    }

    private static bool Fits(string text, TypeKind kind)
    {
        var culture = CultureInfo.InvariantCulture;
        return kind switch
        {
            TypeKind.Int32 => int.TryParse(text, NumberStyles.AllowLeadingSign, culture, out _),
            TypeKind.Int64 => long.TryParse(text, NumberStyles.AllowLeadingSign, culture, out _),

            // A long run of digits, or a hash such as 12e345, is a name.
            TypeKind.Double =>
                Numbers.ParseDecimal(text) is { } number && Numbers.ToFloating<double>(number) is not null
                    && !text.Contains('e') && (Math.Abs(number) < 1e15m || text.Contains('E')),
            TypeKind.Date => DateOnly.TryParseExact(text, "yyyy-MM-dd", culture, default, out _),
            TypeKind.Timestamp => DateTime.TryParseExact(text, "yyyy-MM-dd HH:mm:ss.FFFFFFF", culture, default, out _),
            _ => text is "true" or "false",
        };
    }
}
