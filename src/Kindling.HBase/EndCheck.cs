using System.Text;
using Kindling.IO;

namespace Kindling.HBase;

/// <summary>
/// Proves that a range has no row, which a scanner's end does not. The stateless scan reports errors, but takes only
/// text for bounds, so it is asked about a wider range. A scanner takes any bytes, and a row that it gives is the next.
/// </summary>
internal static class EndCheck
{
    /// <summary>A URL has little room, and a shorter bound only widens the range.</summary>
    private const int LongestBound = 256;

    /// <exception cref="PassingFaultException">There is a row, or it could not be ruled out.</exception>
    public static void ConfirmEmpty(Gateway gateway, RowRange range, string[] columns)
    {
        if (!range.Contains(range.Start))
            return;

        // The stateless scan trims a column's name. Its family stands in, whose rows need not have the column.
        var asked = Array.ConvertAll(columns, column => column[^1] <= ' ' ? column.Split(':')[0] : column);
        if (RowIn(gateway, range, asked) is { } key && asked.SequenceEqual(columns))
            throw Missed(key);
    }

    private static byte[]? RowIn(Gateway gateway, RowRange range, string[] columns)
    {
        var (from, to) = (TextUpTo(range.Start), TextFrom(range.Stop));
        var first = TwoKeys(gateway, $"startrow={Escaped(from)}&endrow={Escaped(to)}", columns);
        var next = Array.Find(first, key => !IsBefore(key));
        if (next is null && first.Length > 1)
        {
            // The rows before the range may be many. A reversed scan starts with its bound, so this one ends with it.
            next = NextKey(gateway, new(range.Start, to is [] ? [] : [.. to, 0]), columns);
            if (next is null)
            {
                var last = TwoKeys(gateway, $"reversed=true&startrow={Escaped(to)}", columns);
                if (last.Length < 2 || RowKeys.Compare(last[0], last[1]) < 0)
                    throw new PassingFaultException("The gateway does not scan in reverse, as binary keys need.");
                return IsBefore(last[0]) ? null : range.Contains(last[0]) ? last[0] : throw Missed(last[0]);
            }
        }

        return next is not null && range.Contains(next) ? next : null;

        bool IsBefore(byte[] key) => RowKeys.Compare(key, range.Start) < 0;
    }

    private static PassingFaultException Missed(byte[] key) =>
        new($"A scanner found nothing where there is the row '{RowKeys.Show(key)}'. See the gateway's log.");

    private static byte[][] TwoKeys(Gateway gateway, string bounds, string[] columns)
    {
        var chosen = string.Concat(columns.Select(column => $"&column={Uri.EscapeDataString(column)}"));
        var reply = gateway.Checked(gateway.Send(HttpMethod.Get, $"{gateway.Path}/*?limit=2&{bounds}{chosen}"));
        return Array.ConvertAll(Gateway.RowsOf(reply), row => row.Key);
    }

    /// <summary>Null if there is no row, or HBase has failed.</summary>
    private static byte[]? NextKey(Gateway gateway, RowRange range, string[] columns)
    {
        var scanner = gateway.OpenScanner(range, columns, pageCells: 1, fetchRows: 1);
        try
        {
            return gateway.NextPage(scanner) is [var row, ..] ? row.Key : null;
        }
        finally
        {
            gateway.Delete("a scanner", scanner);
        }
    }

    private static string Escaped(byte[] text) => Uri.EscapeDataString(Encoding.ASCII.GetString(text));

    /// <summary>Text that is not above a key.</summary>
    private static byte[] TextUpTo(byte[] key) => [.. key.Take(LongestBound).TakeWhile(RowKeys.IsPlain)];

    /// <summary>Text that is not below a key, or else no bound.</summary>
    private static byte[] TextFrom(byte[] key)
    {
        var length = TextUpTo(key).Length;
        if (length == key.Length)
            return key;
        for (; length >= 0; length--)
        {
            for (var code = key[length] + 1; code <= '~'; code++)
            {
                if (RowKeys.IsPlain((byte)code))
                    return [.. key.AsSpan(0, length), (byte)code];
            }
        }

        return [];
    }
}
