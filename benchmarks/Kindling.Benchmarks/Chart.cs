using System.Xml.Linq;

namespace Kindling.Benchmarks;

/// <summary>Draws each workload's speed, as a multiple of PLINQ's, as an SVG bar chart.</summary>
internal static class Chart
{
    private const int Width = 680;
    private const int Left = 110;
    private const int Top = 64;
    private const int RowHeight = 30;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static void Save(string path, IReadOnlyList<(string Name, double Speed)> bars)
    {
        var scale = (Width - Left - 70) / Math.Max(1, bars.Max(bar => bar.Speed));
        var bottom = Top + (bars.Count * RowHeight);
        var chart = Element(
            "svg",
            ("viewBox", $"0 0 {Width} {bottom + 16}"),
            ("width", Width),
            ("font-family", "sans-serif"),
            ("font-size", 14));
        chart.Add(
            Element("rect", ("width", "100%"), ("height", "100%"), ("fill", "white")),
            Text($"Kindling's speed as a multiple of PLINQ's, {Workload.Threads} threads each", 16, 26, "start"));
        foreach (var (row, (name, speed)) in bars.Index())
        {
            var y = Top + (row * RowHeight);
            chart.Add(
                Text(name, Left - 10, y + 16, "end"),
                Element(
                    "rect",
                    ("x", Left),
                    ("y", y),
                    ("width", Math.Round(speed * scale)),
                    ("height", 22),
                    ("fill", "#e8833a")),
                Text($"{speed:0.0}×", Left + (speed * scale) + 6, y + 16, "start"));
        }

        var plinq = Math.Round(Left + scale);
        chart.Add(
            Element(
                "line",
                ("x1", plinq),
                ("x2", plinq),
                ("y1", Top - 8),
                ("y2", bottom),
                ("stroke", "#222"),
                ("stroke-dasharray", "4 3")),
            Text("PLINQ", plinq, Top - 13, "middle"));
        File.WriteAllText(path, chart + "\n");
    }

    private static XElement Text(string text, double x, double y, string anchor)
    {
        var element = Element("text", ("x", Math.Round(x)), ("y", y), ("text-anchor", anchor), ("fill", "#222"));
        element.Value = text;
        return element;
    }

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));
}
