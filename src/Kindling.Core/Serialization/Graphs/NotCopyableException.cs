using System.Reflection;

namespace Kindling.Serialization;

/// <summary>A closure or a record holds something that cannot be copied to a task.</summary>
internal sealed class NotCopyableException(string message, MethodInfo? function = null, Exception? cause = null)
    : Exception(message, cause)
{
    /// <summary>The method of the outermost delegate on the path to the object, if there is one.</summary>
    public MethodInfo? Function => function;
}
