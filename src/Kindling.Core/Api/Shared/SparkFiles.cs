using Kindling.Api;
using Kindling.Execution;

namespace Kindling;

/// <summary>
/// Finds what <c>AddFile</c> and <c>AddArchive</c> added. A task sees the files of its context. The driver sees those
/// of the contexts that the calling code started or added files to.
/// </summary>
public static class SparkFiles
{
    private static IEnumerable<AddedFiles> Visible => TaskContext.Current is { IsCompleted: false } task
        ? [task.Executor.Files]
        : ActiveContexts.Visible.Select(context => context.Executor.Files);

    /// <summary>The full path of an added file or folder, or of something inside such a folder.</summary>
    /// <exception cref="FileNotFoundException">Nothing of that name was added.</exception>
    public static string Get(string filename)
    {
        ArgumentException.ThrowIfNullOrEmpty(filename);
        var name = filename.Split('/', Path.DirectorySeparatorChar)[0];
        if (Visible.FirstOrDefault(files => files.Entries.Any(entry => entry.Name == name)) is { } holder)
            return Path.Join(holder.Root, filename);
        var names = string.Join(", ", Visible.SelectMany(files => files.Entries).Select(entry => entry.Name));
        throw new FileNotFoundException(
            $"No file named '{name}' was added{(names.Length > 0 ? $", only {names}" : "")}. Call sc.AddFile before "
            + "the job, and pass the file's name without its folder.",
            filename);
    }

    /// <summary>The folder that holds the added files.</summary>
    /// <exception cref="InvalidOperationException">No context is running.</exception>
    public static string GetRootDirectory() => Visible.FirstOrDefault()?.Root
        ?? throw new InvalidOperationException("No context is running here. Start one, and add files to it.");
}
