using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.IO;
using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// Transformations by another program, which is started for each partition, without a shell. It reads the records as
/// lines, written as by <c>SaveAsTextFile</c>, and the lines that it writes are the result. The task fails unless it
/// exits with 0; it need not read all of its input.
/// </summary>
public static class Piping
{
    /// <summary>
    /// Pipes through a command line. As in Spark it is split at white space, and quotes mean nothing; for an argument
    /// with spaces, pass a list. The other parameters are as for a list.
    /// </summary>
    public static Rdd<string> Pipe<T>(
        this Rdd<T> rdd,
        string command,
        IReadOnlyDictionary<string, string>? env = null,
        Action<Action<string>>? printPipeContext = null,
        Action<T, Action<string>>? printRddElement = null,
        bool separateWorkingDir = false,
        int bufferSize = 8192,
        string? encoding = null,
        [CallerLineNumber] int callerLine = 0, [CallerFilePath] string callerFile = "")
    {
        ArgumentNullException.ThrowIfNull(command);
        var words = command.Split([' ', '\t', '\n', '\r', '\f'], StringSplitOptions.RemoveEmptyEntries);
        return rdd.Pipe(
            words, env, printPipeContext, printRddElement, separateWorkingDir, bufferSize, encoding, callerLine,
            callerFile);
    }

    /// <summary>Pipes through a program with a list of arguments.</summary>
    /// <param name="rdd">The records.</param>
    /// <param name="command">The program, then its arguments.</param>
    /// <param name="env">Variables to add to the program's environment.</param>
    /// <param name="printPipeContext">
    /// Prints lines before each partition's records, by the function it is given.
    /// </param>
    /// <param name="printRddElement">Prints a record as any number of lines, in place of the usual one.</param>
    /// <param name="separateWorkingDir">
    /// Whether each task runs in a temporary folder of links to the current one's files.
    /// </param>
    /// <param name="bufferSize">The bytes that are gathered before they are sent to the program.</param>
    /// <param name="encoding">
    /// The name of the encoding in both directions; UTF-8 by default, whatever the locale.
    /// </param>
    /// <param name="callerLine">Filled in by the compiler.</param>
    /// <param name="callerFile">Filled in by the compiler.</param>
    public static Rdd<string> Pipe<T>(
        this Rdd<T> rdd,
        IEnumerable<string> command,
        IReadOnlyDictionary<string, string>? env = null,
        Action<Action<string>>? printPipeContext = null,
        Action<T, Action<string>>? printRddElement = null,
        bool separateWorkingDir = false,
        int bufferSize = 8192,
        string? encoding = null,
        [CallerLineNumber] int callerLine = 0, [CallerFilePath] string callerFile = "")
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(command);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(bufferSize);
        TextEncodings.Named(encoding);
        string[] words = [.. command];
        if (words is not [{ Length: > 0 }, ..] || !words.All(IsText))
            throw new ArgumentException("It needs a program's name, and no null or NUL in it.", nameof(command));
        var variables = env?.ToArray() ?? [];
        if (!variables.All(pair => pair.Key != "" && !pair.Key.Contains('=') && IsText(pair.Key) && IsText(pair.Value)))
            throw new ArgumentException("A variable needs a name without '=' and a value, without NUL.", nameof(env));
        return new PipedRdd<T>(
            new(nameof(Pipe), callerFile, callerLine),
            rdd,
            new(words, variables, separateWorkingDir, bufferSize, encoding),
            printPipeContext is null ? null : Closure.Capture(printPipeContext),
            printRddElement is null ? null : Closure.Capture(printRddElement));
    }

    /// <summary>The operating system would silently cut a string at a NUL.</summary>
    private static bool IsText(string? word) => word?.Contains('\0') == false;
}
