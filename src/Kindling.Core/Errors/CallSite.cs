namespace Kindling.Errors;

/// <summary>An operator and the line of the user's program that called it.</summary>
internal sealed class CallSite(string name, string file, int line)
{
    public string Name => name;

    public override string ToString()
    {
        // The path is the compiling machine's, so either separator may occur.
        var start = Math.Max(file.LastIndexOf('/'), file.LastIndexOf('\\')) + 1;
        return file.Length == 0 ? name : $"{name} at {file[start..]}:{line}";
    }
}
