using System.Collections;

namespace Kindling.Serialization;

/// <summary>
/// The immutable values of one graph that are costly to build, such as a compiled regular expression, by their
/// position in its bytes. The process that packed the graph has them already; any other builds each once.
/// </summary>
internal sealed class SharedValues
{
    // A Hashtable may be read while one thread writes to it.
    private volatile Hashtable? _byPosition;

    public object? Find(int position) => _byPosition?[position];

    public void Add(int position, object value)
    {
        lock (this)
            (_byPosition ??= [])[position] = value;
    }
}
