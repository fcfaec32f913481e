using System.Reflection;

namespace Kindling.Serialization;

/// <summary>Takes delegates apart and puts them together.</summary>
internal static class Delegates
{
    /// <summary>Whether a delegate's code exists only in this process: a dynamic or a native method.</summary>
    public static bool IsGenerated(Delegate function) =>
        function.Method.DeclaringType is not { } owner || (function.Target is null && owner == function.GetType());

    /// <summary>A delegate that calls exactly <paramref name="method"/>. The target's fields may be unset.</summary>
    public static Delegate Bind(Type type, object? target, MethodInfo method)
    {
        var function = Delegate.CreateDelegate(type, target, method);

        // CreateDelegate picks the override, but a delegate made from base.Method must not.
        return target is not null && method.IsVirtual && !method.IsFinal
            && function.Method.DeclaringType != method.DeclaringType
                ? (Delegate)Activator.CreateInstance(type, target, method.MethodHandle.GetFunctionPointer())!
                : function;
    }
}
