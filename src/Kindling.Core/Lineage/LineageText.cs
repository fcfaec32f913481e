using System.Text;

namespace Kindling.Lineage;

/// <summary>Draws a lineage in the manner of Spark's toDebugString.</summary>
internal static class LineageText
{
    // Each shuffle indents its parents, but not without end, or a long loop's text would be quadratic.
    private const int DeepestIndent = 120;

    public static string Of(Rdd last)
    {
        var text = new StringBuilder();
        var seen = new HashSet<Rdd>(ReferenceEqualityComparer.Instance);
        var pending = new Stack<(Rdd Rdd, string Indent, string Lead)>();
        pending.Push((last, " ", $"({last.NumPartitions}) "));
        while (pending.TryPop(out var line))
        {
            var (rdd, indent, lead) = line;
            var isRepeat = !seen.Add(rdd) && rdd.Dependencies.Length > 0;
            text.Append(lead).Append(rdd).Append(rdd.IsPersisted ? $" [{rdd.StorageLevel}]" : " []");
            text.Append(isRepeat ? " (see above)\n" : "\n");
            foreach (var dependency in isRepeat ? [] : rdd.Dependencies.Reverse())
            {
                var parent = dependency.Rdd;
                var deeper = indent.Length < DeepestIndent ? indent + "   " : indent;
                pending.Push(dependency is ShuffleDependency
                    ? (parent, deeper, $"{indent}+-({parent.NumPartitions}) ")
                    : (parent, indent, $"{indent}|  "));
            }
        }

        return text.ToString().TrimEnd('\n');
    }
}
