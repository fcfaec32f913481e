namespace Kindling.IO;

/// <summary>Hadoop's patterns: <c>*</c>, <c>?</c>, <c>[a-c]</c>, <c>[^a]</c>, <c>{a,b}</c> and <c>\</c>.</summary>
internal static class Glob
{
    public const int MaxAlternatives = 100_000;

    public static bool HasWildcards(string name) => name.AsSpan().ContainsAny(@"*?[\");

    /// <summary>The patterns without braces that a pattern stands for. A brace without a partner is plain.</summary>
    public static List<string> ExpandBraces(string pattern)
    {
        var expanded = new List<string>();
        var pending = new Stack<string>([pattern]);
        while (pending.TryPop(out var next))
        {
            if (FirstGroup(next) is not { } marks)
            {
                expanded.Add(next);
                continue;
            }

            for (var i = marks.Count - 1; i > 0; i--)
                pending.Push(next[..marks[0]] + next[(marks[i - 1] + 1)..marks[i]] + next[(marks[^1] + 1)..]);
            if (expanded.Count + pending.Count > MaxAlternatives)
                throw new ArgumentException($"{pattern} has more than {MaxAlternatives} alternatives. Use * or [a-z].");
        }

        return expanded;
    }

    /// <summary>Whether one name matches a pattern without braces.</summary>
    public static bool Matches(string pattern, string name)
    {
        // Going back to the last star alone is enough, and keeps the time polynomial.
        int at = 0, matched = 0, afterStar = -1, starMatched = 0;
        while (matched < name.Length)
        {
            if (at < pattern.Length && pattern[at] == '*')
                (afterStar, starMatched) = (++at, matched);
            else if (at < pattern.Length && MatchOne(pattern, ref at, name, ref matched))
                continue;
            else if (afterStar >= 0)
                (at, matched) = (afterStar, ++starMatched);
            else
                return false;
        }

        return !pattern.AsSpan(at).ContainsAnyExcept('*');
    }

    private static bool MatchOne(string pattern, ref int at, string name, ref int matched)
    {
        var character = Next(name, ref matched);
        if (pattern[at] == '?')
        {
            at++;
            return true;
        }

        if (pattern[at] != '[' || EndOfSet(pattern, at) is not (> 0 and var end))
            return NextLiteral(pattern, ref at) == character;

        var negated = pattern[++at] is '^' or '!';
        var found = false;
        for (at += negated ? 1 : 0; at < end;)
        {
            int low = NextLiteral(pattern, ref at), high = low;
            if (pattern[at] == '-' && at + 1 < end)
            {
                at++;
                high = NextLiteral(pattern, ref at);
            }

            found |= character >= low && character <= high;
        }

        at = end + 1;
        return found != negated;
    }

    private static int EndOfSet(string pattern, int open)
    {
        for (var i = open + 1; i < pattern.Length; i += pattern[i] == '\\' ? 2 : 1)
        {
            if (pattern[i] == ']' && i > open + 1)
                return i;
        }

        return -1;
    }

    private static int NextLiteral(string pattern, ref int at)
    {
        if (pattern[at] == '\\' && at + 1 < pattern.Length)
            at++;
        return Next(pattern, ref at);
    }

    private static int Next(string text, ref int at) =>
        char.IsSurrogatePair(text, at) ? char.ConvertToUtf32(text[at++], text[at++]) : text[at++];

    // The places of the opening brace, the commas and the closing brace of the first group to close.
    private static List<int>? FirstGroup(string pattern)
    {
        List<int>? marks = null;
        var depth = 0;
        for (var i = 0; i < pattern.Length; i += pattern[i] == '\\' ? 2 : 1)
        {
            if (pattern[i] == '{' && depth++ == 0)
                marks = [i];
            else if (pattern[i] == ',' && depth == 1)
                marks!.Add(i);
            else if (pattern[i] == '}' && depth > 0 && --depth == 0)
                return [.. marks!, i];
        }

        return null;
    }
}
