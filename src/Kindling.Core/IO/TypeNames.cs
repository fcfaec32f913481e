namespace Kindling.IO;

internal static class TypeNames
{
    /// <summary>
    /// A type's name without namespaces: <c>List&lt;(String, Int32)&gt;</c>. Object files store it for untyped
    /// values, so the spelling must not change.
    /// </summary>
    public static string Of(Type type)
    {
        if (type.IsArray)
            return $"{Of(type.GetElementType()!)}[{new string(',', type.GetArrayRank() - 1)}]";
        if (!type.IsGenericType)
            return type.Name;
        var name = type.Name.Contains("AnonymousType", StringComparison.Ordinal)
            ? "anonymous"
            : type.Name.Split('`')[0];
        var arguments = string.Join(", ", type.GenericTypeArguments.Select(Of));
        return name == nameof(ValueTuple) ? $"({arguments})" : $"{name}<{arguments}>";
    }
}
