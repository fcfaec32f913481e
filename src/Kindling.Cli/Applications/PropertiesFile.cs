using System.Globalization;
using System.Text.RegularExpressions;
using Kindling.Cli.Commands;

namespace Kindling.Cli.Applications;

/// <summary>
/// Settings in the format of spark-defaults.conf, which is that of Java's properties, in UTF-8 or as a byte-order mark
/// says. Where Java's rules lose a backslash that was probably meant, they hold too, but with a warning.
/// </summary>
internal static partial class PropertiesFile
{
    /// <exception cref="UsageException">The file cannot be read, or is not of that format.</exception>
    public static List<(string Key, string Value)> Read(string path, TextWriter warnings)
    {
        if (path == "" || Directory.Exists(path))
            throw new UsageException($"--properties-file takes the path of a file, and '{path}' is none.");
        try
        {
            return Parse(
                File.ReadAllLines(path),
                (line, doubt) => warnings.WriteLine($"kindling warning: Line {line} of {path} {doubt}"));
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

    private static List<(string Key, string Value)> Parse(string[] lines, Action<int, string> warn)
    {
        var settings = new List<(string, string)>();
        for (var i = 0; i < lines.Length; i++)
        {
            var number = i + 1;
            if (Unindented(lines[i]) is [] or ['#' or '!', ..] && !lines[i].Contains('\0'))
                continue;
            var line = Checked(lines[i], number, warn);
            while (Continues(line))
                line = line[..^1] + (++i < lines.Length ? Checked(lines[i], i + 1, warn) : "");
            var parts = Entry().Match(line).Groups;
            var key = Unescape(parts["key"].Value, number);
            if (string.IsNullOrWhiteSpace(key))
                throw new FormatException($"Line {number} has no key.");
            settings.Add((key, Unescape(parts["value"].Value, number).Trim(' ', '\t', '\u00A0')));
        }

        return settings;
    }

    // Files that were joined have a byte-order mark where each begins.
    private static string Unindented(string line) => line.TrimStart('\uFEFF').TrimStart();

    private static bool Continues(string line) => (line.Length - line.TrimEnd('\\').Length) % 2 == 1;

    private static string Checked(string line, int number, Action<int, string> warn)
    {
        // The decoder gives U+FFFD for bytes of a code page, and NULs for UTF-16 that has no mark.
        if (line.AsSpan().ContainsAny('\uFFFD', '\0'))
            throw new FormatException($"Line {number} is not UTF-8 text. Save the file as UTF-8.");
        if (Doubt(line) is { } doubt)
            warn(number, doubt);
        return Unindented(line);
    }

    private static string? Doubt(string line)
    {
        if (WindowsPath().IsMatch(line))
            return @"has a path with single backslashes, which are read as escapes. Write each as \\ or /.";
        if (Continues(line.TrimEnd()) && !Continues(line))
            return "has blanks after its last backslash, so the next line does not continue it. Remove them.";
        var stray = Escape().Matches(line).FirstOrDefault(
            match => char.IsLetterOrDigit(match.Value[1]) && match.Value[1] is not ('t' or 'n' or 'r' or 'f' or 'u'));
        return stray is null ? null : $@"has {stray.Value}, whose backslash is dropped. Write a backslash as \\.";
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
