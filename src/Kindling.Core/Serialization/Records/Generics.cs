namespace Kindling.Serialization;

/// <summary>Reaches generic code from types that are only known at run time.</summary>
internal static class Generics
{
    /// <summary>The generic definition of a type, or null if it has none.</summary>
    public static Type? DefinitionOf(Type type) => type.IsGenericType ? type.GetGenericTypeDefinition() : null;

    public static TBase Create<TBase>(Type definition, params Type[] arguments) =>
        (TBase)Activator.CreateInstance(definition.MakeGenericType(arguments))!;

    /// <summary>Reads the static field <c>Instance</c> of a generic class.</summary>
    public static TBase InstanceOf<TBase>(Type definition, Type argument) =>
        (TBase)definition.MakeGenericType(argument).GetField("Instance")!.GetValue(null)!;
}
