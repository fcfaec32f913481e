using Kindling.Storage;

namespace Kindling.Execution;

/// <summary>The executor's copies of the files that the application added, in one temporary folder.</summary>
internal sealed class AddedFiles(ScratchSpace scratch)
{
    private readonly Lock _adding = new();
    private volatile Entry[] _entries = [];

    public string Root => LazyInitializer.EnsureInitialized(ref field, () => NewFolder("files"));

    public IReadOnlyList<Entry> Entries => _entries;

    /// <summary>
    /// Has <paramref name="fetch"/> make a file or folder at the path that it is given, and then shows that under a
    /// name, so that no task sees half of it. If the name is taken, returns its entry instead.
    /// </summary>
    public Entry? Add(Entry entry, Action<string> fetch)
    {
        lock (_adding)
        {
            if (Array.Find(_entries, other => other.Name == entry.Name) is { } taken)
                return taken;
            var staging = NewFolder("adding");
            try
            {
                fetch(Path.Join(staging, entry.Name));
                Directory.Move(Path.Join(staging, entry.Name), Path.Join(Root, entry.Name));
            }
            finally
            {
                ScratchSpace.Quietly(() => Directory.Delete(staging, recursive: true));
            }

            _entries = [.. _entries, entry];
            return null;
        }
    }

    private string NewFolder(string kind) => Directory.CreateDirectory(scratch.NewPath(kind)).FullName;

    internal sealed record Entry(string Name, string Source, bool IsArchive);
}
