namespace Kindling.Benchmarks;

/// <summary>Prints results as Markdown tables, a row as soon as it is measured.</summary>
internal static class Report
{
    public static void Table(params string[] columns)
    {
        Console.WriteLine();
        Row(columns);
        Row([.. columns.Select((_, i) => i == 0 ? "---" : "---:")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static string AtLeast(double target, double value) => $"≥ {target}{(value >= target ? "" : ", missed")}";

    public static string AtMost(double target, double value) => $"≤ {target}{(value <= target ? "" : ", missed")}";
}
