using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>Writes a stand-in in the place of one object, as a graph within the graph.</summary>
internal sealed class StandInWriter(ByteWriter bytes, Manifest manifest, object value, Trail trail)
{
    /// <summary>Writes an <see cref="ITravels"/>, or an <see cref="IArrives"/> that is its own stand-in.</summary>
    public void WriteTraveller()
    {
        if (TryWriteKnown())
            return;
        if (value is ITravels)
            manifest.Travellers.Add(value);
        Write(value is ITravels traveller ? traveller.Pack() : value, shared: null);
    }

    /// <summary>Writes one of .NET's objects, unless this one needs no stand-in.</summary>
    public bool TryWrite(Substitute kind)
    {
        if (TryWriteKnown())
            return true;
        if (StandIns.For(kind, value, out var shared) is not { } standIn)
            return false;
        Write(standIn, shared);
        return true;
    }

    private bool TryWriteKnown()
    {
        if (!manifest.Arrivals.TryGetValue(value, out var arrival))
            return false;
        if (!arrival.IsWritten)
            throw trail.Refuse(value.GetType(), Refusals.StandInCycle, manifest.IsStage);
        bytes.WriteRaw((byte)Tag.KnownStandIn);
        bytes.WriteCount(arrival.Index);
        return true;
    }

    private void Write(object standIn, object? shared)
    {
        var arrival = new Manifest.Arrival(manifest.Arrivals.Count);
        manifest.Arrivals.Add(value, arrival);
        bytes.WriteRaw((byte)(shared is null ? Tag.StandIn : Tag.Shared));
        if (shared is not null)
            WriteApart(standIn, shared);
        else if (RuntimeHelpers.TryEnsureSufficientExecutionStack())
            WriteWithin(standIn);
        else
            FreshStack.Run(() => WriteWithin(standIn));
        arrival.IsWritten = true;
    }

    private void WriteWithin(object standIn) => new GraphWriter(bytes, manifest, standIn).Write(standIn, trail);

    // A reader may skip these bytes, so nothing outside them may refer to anything inside.
    private void WriteApart(object standIn, object shared)
    {
        var apart = new ByteWriter();
        var own = new Manifest(manifest.IsStage);
        own.Arrivals.Add(value, new Manifest.Arrival(0));
        new GraphWriter(apart, own, standIn).Write(standIn, trail);
        bytes.WriteCount(apart.Length);
        manifest.Shared.Add(bytes.Length, shared);
        bytes.WriteBytes(apart.Written);
    }
}
