using Kindling.Cli.Commands;

namespace Kindling.Cli.Evaluation;

/// <summary>Code to run, and where errors and call sites say it stands.</summary>
internal sealed record Input(string Text, string Name, int FirstLine = 1)
{
    /// <summary>What the paths of <c>#r</c> and <c>#load</c> start from.</summary>
    public string Folder { get; init; } = Environment.CurrentDirectory;

    /// <summary>
    /// For code that was read from a file, where bytes of a code page have become U+FFFD. A string that holds one would
    /// silently match nothing; a comment does no harm.
    /// </summary>
    /// <exception cref="ToolException">The file was not UTF-8.</exception>
    public void CheckDecoded()
    {
        if (!Text.Contains('\uFFFD'))
            return;
        foreach (var token in Statements.ParseExactly(Text).GetRoot().DescendantTokens())
        {
            if (token.Text.IndexOf('\uFFFD') is var index and >= 0)
            {
                var line = FirstLine + Text.AsSpan(0, token.SpanStart + index).Count('\n');
                throw new ToolException(
                    $@"Line {line} of {Name} is not UTF-8 text. Save it as UTF-8, or write \uFFFD if that is meant.");
            }
        }
    }
}
