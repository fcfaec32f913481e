namespace Kindling.WebUI;

/// <summary>The style sheet, the script and the icon, which are part of the assembly.</summary>
internal static class Assets
{
    public static Reply? Find(Request request) => request.Path switch
    {
        ["static", "kindling.css"] => Load("kindling.css", "text/css"),
        ["static", "kindling.js"] => Load("kindling.js", "text/javascript"),
        ["static", "kindling.svg"] => Load("kindling.svg", "image/svg+xml"),
        _ => null,
    };

    private static Reply Load(string name, string type)
    {
        using var stream = typeof(Assets).Assembly.GetManifestResourceStream(name)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return new(200, $"{type}; charset=utf-8", [bytes]);
    }
}
