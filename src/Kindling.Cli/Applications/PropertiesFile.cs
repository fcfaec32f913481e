using System.Globalization;
using System.Text.RegularExpressions;
using Kindling.Cli.Commands;

namespace Kindling.Cli.Applications;

/// <summary>
/// Settings in the format of spark-defaults.conf, which is that of Java's properties, in UTF-8 or as a byte-order mark
/// says. Where Java would silently drop a backslash that was meant, the file is refused.
/// </summary>
internal static partial class PropertiesFile
{
    /// <exception cref="UsageException">The file cannot be read, or is not of that format.</exception>
    public static List<(string Key, string Value)> Read(string path)
    {
        if (path == "" || Directory.Exists(path))
            throw new UsageException($"--properties-file takes the path of a file, and '{path}' is none.");
        try
        {
            return Parse(File.ReadAllLines(path));
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new UsageException($"The properties file {path} does not exist.", error);
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentException or FormatException)
        {
            throw new UsageException($"The properties file {path} cannot be read. {error.Message}", error);
        }
    }

    private static List<(string Key, string Value)> Parse(string[] lines)
    {
        var settings = new List<(string, string)>();
        for (var i = 0; i < lines.Length; i++)
        {
            var number = i + 1;
            if (Unindented(lines[i]) is [] or ['#' or '!', ..] && !lines[i].Contains('\0'))
                continue;
            var line = Checked(lines[i], number);
            while (Continues(line))
                line = line[..^1] + (++i < lines.Length ? Checked(lines[i], i + 1) : "");
            var parts = Entry().Match(line).Groups;
            var key = Unescape(parts["key"].Value, number);
            if (string.IsNullOrWhiteSpace(key))
                throw new FormatException($"Line {number} has no key.");
            settings.Add((key, Unescape(parts["value"].Value, number).Trim(' ', '\t')));
        }

        return settings;
    }

    // Files that were joined have a byte-order mark where each begins.
    private static string Unindented(string line) => line.TrimStart('\uFEFF').TrimStart();

    private static bool Continues(string line) => (line.Length - line.TrimEnd('\\').Length) % 2 == 1;

    private static string Checked(string line, int number)
    {
        // The decoder gives U+FFFD for bytes of a code page, and NULs for UTF-16 that has no mark.
        if (line.AsSpan().ContainsAny('\uFFFD', '\0'))
            throw new FormatException($"Line {number} is not UTF-8 text. Save the file as UTF-8.");
        var text = Unindented(line).TrimEnd();
        if (Continues(text) && !Continues(line))
            throw new FormatException($"Line {number} has blanks after its last backslash. Remove them.");
        return WindowsPath().IsMatch(text)
            ? throw new FormatException($@"Line {number} has a path with single backslashes. Write each as \\ or /.")
            : text;
    }

    private static string Unescape(string text, int line) => Escape().Replace(text, match => match.Value[1] switch
    {
        't' => "\t",
        'n' => "\n",
        'r' => "\r",
        'f' => "\f",
        'u' when match.Length == 6 =>
            $"{(char)int.Parse(match.ValueSpan[2..], NumberStyles.HexNumber, CultureInfo.InvariantCulture)}",
        'u' => throw new FormatException($@"Line {line} has a \u without four hex digits. Write a backslash as \\."),
        var letter when char.IsLetterOrDigit(letter) =>
            throw new FormatException($@"Line {line} has \{letter}, which is no escape. Write a backslash as \\."),
        _ => match.Value[1..],
    });

    [GeneratedRegex(@"^(?<key>(\\.|[^\\\s=:])*)\s*[=:]?\s*(?<value>.*)$")]
    private static partial Regex Entry();

    // C:\temp would hold a tab, and D:\ would swallow the next line.
    [GeneratedRegex(@"[\s=,""][A-Z]:\\(?!\\)|[\s=,""][a-z]:\\\w")]
    private static partial Regex WindowsPath();

    [GeneratedRegex(@"\\(u[0-9a-fA-F]{4}|.)")]
    private static partial Regex Escape();
}
