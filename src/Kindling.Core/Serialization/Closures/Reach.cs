using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>
/// The fields that a delegate's method can reach in its display classes and in <c>this</c>.
/// </summary>
/// <remarks>
/// Only code that the compiler generated can name a display class, so its fields are those mentioned by the lambdas,
/// local functions and state machines that the method leads to. Any code can be handed <c>this</c>, so it is followed
/// through the methods that are called on it, and needed whole as soon as it goes anywhere else.
/// </remarks>
internal sealed class Reach(MethodInfo method)
{
    // A Hashtable may be read while one thread writes to it.
    private static readonly Hashtable Cache = [];

    private readonly Hashtable _uses = [];

    public static Reach Of(MethodInfo method)
    {
        if (Cache[method] is Reach known)
            return known;
        lock (Cache)
            return (Reach)(Cache[method] ??= new Reach(method));
    }

    /// <summary>What the method does with a display class, or with a <c>this</c> of that exact type.</summary>
    public Use In(Shape shape)
    {
        if (_uses[shape] is Use known)
            return known;
        var use = Analyse(shape);
        lock (_uses)
            return (Use)(_uses[shape] ??= use);
    }

    private static bool Mentions(List<FieldInfo> fields, FieldInfo field)
    {
        foreach (var mentioned in fields)
        {
            if (mentioned.HasSameMetadataDefinitionAs(field))
                return true;
        }

        return false;
    }

    private static bool IsOfFramework(FieldInfo field) => Shape.IsFrameworkType(field.DeclaringType!);

    private static void Follow(MethodBase callee, List<MethodScan> scans)
    {
        var scan = MethodScan.Of(callee);
        if (!scans.Contains(scan))
            scans.Add(scan);
    }

    /// <summary>Follows what a virtual call may run on a type, and tells whether that is known.</summary>
    private static bool FollowOverrides(MethodInfo callee, Type type, List<MethodScan> scans)
    {
        var origin = callee.GetBaseDefinition();
        for (var level = type; level is not null; level = level.BaseType)
        {
            var isFound = false;
            foreach (var candidate in level.GetMethods(Shape.DeclaredInstance))
            {
                if (!candidate.IsVirtual || candidate.Name != callee.Name)
                    continue;

                // An override with a narrower return type has a base definition of its own.
                var definition = candidate.GetBaseDefinition();
                var overrides = definition.HasSameMetadataDefinitionAs(origin);
                if (overrides || definition.IsDefined(typeof(PreserveBaseOverridesAttribute), inherit: false))
                    Follow(candidate, scans);
                isFound |= overrides;
            }

            if (isFound)
                return true;
        }

        return false;
    }

    private Use Analyse(Shape shape)
    {
        var isWhole = false;
        var used = new List<FieldInfo>();
        var assigned = new List<FieldInfo>();
        var scans = new List<MethodScan> { MethodScan.Of(method) };
        for (var i = 0; i < scans.Count; i++)
        {
            var scan = scans[i];
            used.AddRange(scan.Fields);
            assigned.AddRange(scan.AssignedFields);
            foreach (var callee in scan.GeneratedCallees)
                Follow(callee, scans);
            isWhole |= scan.IsOpaque;
            if (shape.IsDisplayClass)
                continue;

            isWhole |= scan.ThisEscapes;
            foreach (var callee in scan.CallsOnThis)
                Follow(callee, scans);
            foreach (var callee in scan.VirtualCallsOnThis)
                isWhole |= !FollowOverrides(callee, shape.Type, scans);
        }

        var slots = new List<int>();
        var written = new List<string>();
        for (var i = 0; i < shape.Slots.Length; i++)
        {
            var field = shape.Slots[i].Field;
            if (isWhole || Mentions(used, field))
                slots.Add(i);
            if (Mentions(assigned, field) && !shape.Slots[i].IsScopeLink && !IsOfFramework(field))
                written.Add(SourceNames.Of(field));
        }

        return new Use(isWhole && !shape.IsDisplayClass ? null : slots.ToArray(), written.ToArray());
    }

    /// <summary>What some code does with an object.</summary>
    internal sealed class Use(int[]? slots, string[] written)
    {
        /// <summary>The indices of the slots it needs; null if the object escapes and is needed as it is.</summary>
        public readonly int[]? Slots = slots;

        /// <summary>The source names of the fields it assigns.</summary>
        public readonly string[] Written = written;
    }
}
