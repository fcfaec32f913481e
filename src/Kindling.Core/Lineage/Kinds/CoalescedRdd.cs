using Kindling.Execution;

namespace Kindling.Lineage;

/// <summary>Groups of another RDD's partitions, each read one after the other.</summary>
internal sealed class CoalescedRdd<T>(CallSite site, Rdd<T> parent, IEnumerable<PartitionGroup> groups)
    : Rdd<T>(site, parent.Context, new Grouping(parent, groups))
{
    public override IEnumerable<T> Compute(Partition split, TaskContext context) =>
        ((Group)split).Members.SelectMany(member => Parent<T>().Iterator(member, context));

    protected override Partition[] GetPartitions() => ((Grouping)Dependencies[0]).Groups;

    protected override string[] GetPreferredLocations(Partition split) => ((Group)split).Host is { } host ? [host] : [];

    /// <summary>
    /// The steps before this RDD get a loop of their own, unless a batch could hold one object many times.
    /// </summary>
    private protected override Feed ComputeFeed(Partition split, TaskContext task) => Records.AreMutable<T>()
        ? base.ComputeFeed(split, task)
        : new BatchFeed<T>(((Group)split).Members.SelectMany(member => Parent<T>().Pull(member, task, Retention.None)));

    private sealed class Group(int index, Partition[] members, string? host) : Partition(index)
    {
        public Partition[] Members => members;

        public string? Host => host;
    }

    private sealed class Grouping(Rdd parent, IEnumerable<PartitionGroup> groups) : NarrowDependency(parent)
    {
        [NonSerialized]
        private readonly Partition[] _groups =
            [.. groups.Select((group, i) => new Group(i, [.. group.Partitions], group.PrefLoc))];

        public Partition[] Groups => _groups;

        public override int[] GetParents(int partitionId) =>
            Array.ConvertAll(((Group)_groups[partitionId]).Members, member => member.Index);
    }
}
