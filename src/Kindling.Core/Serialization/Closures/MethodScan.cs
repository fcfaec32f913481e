using System.Collections;
using System.Reflection;

namespace Kindling.Serialization;

/// <summary>What the body of one method does with captured variables and with the user's <c>this</c>.</summary>
internal sealed class MethodScan
{
    // A Hashtable may be read while one thread writes to it.
    private static readonly Hashtable Cache = [];

    /// <summary>The fields of display classes that it mentions, and the fields that it uses on <c>this</c>.</summary>
    public readonly List<FieldInfo> Fields = [];

    /// <summary>Those of <see cref="Fields"/> that it assigns, or passes by writable reference.</summary>
    public readonly List<FieldInfo> AssignedFields = [];

    /// <summary>Those of <see cref="Fields"/> whose object, array or collection it plainly changes.</summary>
    public readonly List<FieldInfo> ChangedFields = [];

    /// <summary>The static fields that it assigns, and the setters of static properties that it calls.</summary>
    public readonly List<MemberInfo> AssignedStatics = [];

    /// <summary>The methods that it calls and whose results it throws away.</summary>
    public readonly List<MethodInfo> IgnoredCalls = [];

    /// <summary>The lambdas, local functions and methods of state machines that it leads to.</summary>
    public readonly List<MethodBase> GeneratedCallees = [];

    public readonly List<MethodBase> CallsOnThis = [];

    public readonly List<MethodInfo> VirtualCallsOnThis = [];

    /// <summary>Whether <c>this</c> goes where it cannot be followed: an argument, a field, a result.</summary>
    public bool ThisEscapes;

    /// <summary>Whether the body could not be read, so that it may do anything.</summary>
    public bool IsOpaque;

    /// <summary>The scan of a method's definition, which stands for all its generic instantiations.</summary>
    public static MethodScan Of(MethodBase method)
    {
        var definition = method.Module.ResolveMethod(method.MetadataToken)!;
        if (Cache[definition] is MethodScan known)
            return known;

        var scan = new MethodScan();
        try
        {
            if (definition.GetMethodBody()?.GetILAsByteArray() is { } code)
                new BodyScanner(definition, code, scan).Run();
            else
                scan.IsOpaque = true;
        }
        catch (Exception missing) when (missing is IOException or TypeLoadException or MissingMemberException
            or BadImageFormatException or ArgumentException)
        {
            // A branch that never runs may name an assembly that is not there.
            scan.IsOpaque = true;
        }

        lock (Cache)
            return (MethodScan)(Cache[definition] ??= scan);
    }
}
