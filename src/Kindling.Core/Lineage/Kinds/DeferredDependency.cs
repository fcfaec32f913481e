using System.Runtime.CompilerServices;
using Kindling.Serialization;

namespace Kindling.Lineage;

/// <summary>
/// A parent that travels packed on its own, and is unpacked only by the tasks that read it. Otherwise each task of a
/// union of thousands of RDDs would copy them all.
/// </summary>
internal sealed class DeferredDependency(NarrowDependency inner) : NarrowDependency(inner.Rdd), ITravels
{
    public override int[] GetParents(int partitionId) => inner.GetParents(partitionId);

    public object Pack()
    {
        PackedGraph? packed = null;
        if (RuntimeHelpers.TryEnsureSufficientExecutionStack())
            packed = ObjectGraph.Pack(Rdd);
        else
            FreshStack.Run(() => packed = ObjectGraph.Pack(Rdd));

        // The stage's own graph must meet the shared variables, and any function that deserves a warning.
        object[] travellers = [.. packed!.Travellers.Where(other => other is not Dependency)];
        return new StandIn(packed.Bytes, travellers, packed.WrittenVariables.Count > 0 ? Rdd : null);
    }

    private sealed class StandIn(byte[] bytes, object[] travellers, Rdd? parent) : IArrives
    {
        public object[] Travellers => travellers;

        public object Unpack(object? environment) => new Arrived(bytes, environment, parent);
    }

    private sealed class Arrived(byte[] bytes, object? environment, Rdd? parent) : Dependency
    {
        private Rdd? _parent = parent;

        public override Rdd Rdd => _parent ??= (Rdd)new PackedGraph(bytes).Unpack(environment);
    }
}
