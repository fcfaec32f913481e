using Kindling.Execution;
using Kindling.Lineage;
using Kindling.Serialization;

namespace Kindling;

/// <summary>What all RDDs have, whatever their records. Derive from <see cref="Rdd{T}"/>.</summary>
public abstract class Rdd : IDriverOnly
{
    // Each task works on its own copy of the RDD, which has none of the fields that are not serialised.
    [NonSerialized]
    private readonly SparkContext? _context;

    [NonSerialized]
    private Partition[]? _partitions;

    [NonSerialized]
    private Lease? _cacheLease;

    [NonSerialized]
    private string? _name;

    private StorageLevel? _level;
    private Dependency[]? _dependencies;

    /// <summary>Without dependencies, <see cref="MakeDependencies"/> gives them when the RDD is first used.</summary>
    private protected Rdd(SparkContext context, CallSite site, Dependency[]? dependencies)
    {
        ArgumentNullException.ThrowIfNull(context);
        foreach (var dependency in dependencies ?? [])
        {
            if (dependency.Rdd.Context != context)
                throw new ArgumentException($"{site} combines RDDs of different contexts. Create them all from one.");

            // Settled now, a chain of RDDs that put off their dependencies cannot recurse later.
            _ = dependency.Rdd.Dependencies;
        }

        _context = context;
        Id = context.NewRddId();
        Site = context.Resolve(site);
        _dependencies = dependencies;
    }

    /// <summary>The number of the RDD in its context.</summary>
    public int Id { get; }

    /// <summary>The name given by <c>SetName</c>, or null.</summary>
    public string? Name
    {
        get => _name;
        internal set => _name = value;
    }

    /// <summary>The context that made the RDD.</summary>
    public SparkContext Context =>
        _context ?? throw new InvalidOperationException("A task has no access to the context.");

    /// <summary>The same as <see cref="Context"/>.</summary>
    public SparkContext SparkContext => Context;

    /// <summary>The parents. Do not change the array.</summary>
    public Dependency[] Dependencies => _dependencies ?? SettleDependencies();

    /// <summary>The partitions, which are worked out at the first call. Do not change the array.</summary>
    public Partition[] Partitions => Volatile.Read(ref _partitions) ?? ListPartitions();

    /// <summary>The number of partitions.</summary>
    public int NumPartitions => Partitions.Length;

    /// <summary>How the keys of a pair RDD are spread, or null if that is not known.</summary>
    public virtual Partitioner? Partitioner => null;

    /// <summary>How the RDD is kept once computed.</summary>
    public StorageLevel StorageLevel => _level ?? StorageLevel.None;

    bool IDriverOnly.MayTravelOutsideClosures => true;

    string IDriverOnly.Refusal =>
        "An RDD can be used only on the driver. Join the two RDDs, or collect the smaller one and Broadcast it.";

    internal CallSite Site { get; }

    /// <summary>
    /// Whether the RDD is read through the cache. A local checkpoint is there already, and is not kept twice.
    /// </summary>
    internal bool IsPersisted => _level is not null && !(IsCut && Dependencies[0].Rdd.IsPersisted);

    /// <summary>Whether the RDD is now read from its only parent, a checkpoint, and not computed.</summary>
    internal bool IsCut { get; private set; }

    /// <summary>The hosts on which a partition is best computed.</summary>
    public string[] PreferredLocations(Partition split) => IsCut ? [] : GetPreferredLocations(split);

    /// <summary>The RDD and its ancestors, a line each, indented at each shuffle.</summary>
    public string ToDebugString() => LineageText.Of(this);

    /// <summary>The kind of RDD, its number, and where the program made it.</summary>
    public override string ToString() =>
        $"{(Name is null ? "" : Name + " ")}{GetType().Name.Split('`')[0]}[{Id}] at {Site}";

    /// <summary>Null ends the keeping, but leaves the blocks to the caller.</summary>
    internal void SetLevel(StorageLevel? level)
    {
        _cacheLease ??= Context.Cleaner.LeaseCache(this);
        _level = level;
    }

    /// <summary>
    /// Replaces the RDD's ancestors with a copy of its records. Tasks may still pass one of the old partitions, so
    /// <paramref name="copy"/> must need only a partition's index.
    /// </summary>
    internal void CutLineage(Rdd copy)
    {
        _dependencies = [new OneToOneDependency(copy)];
        _partitions = copy.Partitions;
        IsCut = true;
    }

    /// <summary>
    /// The RDD and its ancestors, each once, leaving out those behind the ones that it does not pass.
    /// </summary>
    internal List<Rdd> Ancestry(Func<Rdd, bool> passes)
    {
        List<Rdd> found = [this];
        var seen = new HashSet<Rdd>(ReferenceEqualityComparer.Instance);
        for (var i = 0; i < found.Count; i++)
        {
            if (passes(found[i]))
                found.AddRange(found[i].Dependencies.Select(dependency => dependency.Rdd).Where(seen.Add));
        }

        return found;
    }

    /// <summary>
    /// The partition's records, from the cache, a checkpoint or computation, as the start of a pipeline.
    /// </summary>
    internal abstract Feed OpenFeed(Partition split, TaskContext task);

    /// <summary>Lists the partitions, each with its position as its index. It is called once, on the driver.</summary>
    protected abstract Partition[] GetPartitions();

    /// <summary>The hosts that hold a partition's data. By default, none.</summary>
    protected virtual string[] GetPreferredLocations(Partition split) => [];

    private protected virtual Dependency[] MakeDependencies() => [];

    private Dependency[] SettleDependencies()
    {
        lock (Site)
            return _dependencies ??= MakeDependencies();
    }

    /// <summary>Ancestors go first, from an explicit stack, so that no lineage is too long.</summary>
    private Partition[] ListPartitions()
    {
        if (_context is null)
            throw new InvalidOperationException(
                "A task cannot list partitions. Keep what it needs in its own Partition.");
        var path = new Stack<Rdd>();
        path.Push(this);
        while (path.TryPeek(out var rdd))
        {
            var depth = path.Count;
            foreach (var dependency in rdd._partitions is null ? rdd.Dependencies : [])
            {
                if (dependency is NarrowDependency && dependency.Rdd._partitions is null)
                    path.Push(dependency.Rdd);
            }

            if (path.Count == depth)
                path.Pop().ListOwnPartitions();
        }

        return _partitions!;
    }

    private void ListOwnPartitions()
    {
        lock (Site)
        {
            if (_partitions is not null)
                return;
            var partitions = GetPartitions();
            var isParents = Dependencies is [NarrowDependency only] && only.Rdd._partitions == partitions;
            for (var i = 0; !isParents && i < partitions.Length; i++)
            {
                if (partitions[i].Index != i)
                    throw new InvalidOperationException(
                        $"Partition {i} of {this} has the index {partitions[i].Index}. The two must be equal.");
            }

            Volatile.Write(ref _partitions, partitions);
        }
    }
}
