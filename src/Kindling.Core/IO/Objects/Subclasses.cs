using System.Reflection;

namespace Kindling.IO;

/// <summary>
/// The types that may stand where one is declared: itself, and what derives from it in its own assembly. A stored name
/// only picks from this list, so a file cannot have an assembly loaded or any other type constructed.
/// </summary>
internal sealed class Subclasses
{
    private readonly Dictionary<string, Layout> _byName = [];
    private readonly Dictionary<Type, (string Name, Layout Layout)> _byType = [];

    public Subclasses(Type declared)
    {
        foreach (var type in Of(declared))
        {
            // The declared type settles a generic type's arguments, so they are no part of the name.
            var name = (type.IsGenericType ? type.GetGenericTypeDefinition() : type).FullName!;
            var layout = (Layout)typeof(Layout<>).MakeGenericType(type)
                .GetProperty(nameof(Layout<>.Instance))!.GetValue(null)!;
            _byName[name] = layout;
            _byType[type] = (name, layout);
        }
    }

    /// <summary>The types that can have instances.</summary>
    public static IEnumerable<Type> Of(Type declared)
    {
        var isOpen = !declared.IsSealed && !Layouts.IsFramework(declared)
            && declared.Assembly != typeof(Subclasses).Assembly;
        return (isOpen ? TypesOf(declared.Assembly) : [declared])
            .Where(type => !type.IsAbstract && !type.IsByRefLike)
            .Select(type => type.IsGenericTypeDefinition ? Close(type, declared) : type)
            .OfType<Type>()
            .Where(type => type.IsAssignableTo(declared));
    }

    public Layout? Find(string name) => _byName.GetValueOrDefault(name);

    public (string Name, Layout Layout)? Find(Type type) => _byType.TryGetValue(type, out var known) ? known : null;

    private static IEnumerable<Type> TypesOf(Assembly assembly)
    {
        try
        {
            return assembly.GetTypes();
        }
        catch (ReflectionTypeLoadException e)
        {
            // A type that cannot be loaded has no instances either.
            return e.Types.OfType<Type>();
        }
    }

    // Leaf<T> : Tree<T> stands for Tree<int> as Leaf<int>. Null if the declared type leaves a parameter open.
    private static Type? Close(Type definition, Type declared)
    {
        var bases = new List<Type>(definition.GetInterfaces());
        for (var type = definition; type is not null; type = type.BaseType)
            bases.Add(type);
        foreach (var candidate in bases)
        {
            var arguments = new Type?[definition.GetGenericArguments().Length];
            if (!Binds(candidate, declared, arguments) || arguments.Contains(null))
                continue;
            try
            {
                return definition.MakeGenericType(arguments!);
            }
            catch (ArgumentException)
            {
                // The arguments break a constraint of the subclass.
                return null;
            }
        }

        return null;
    }

    private static bool Binds(Type pattern, Type actual, Type?[] arguments)
    {
        if (pattern.IsGenericParameter)
            return (arguments[pattern.GenericParameterPosition] ??= actual) == actual;
        if (pattern.IsArray && actual.IsArray)
            return Binds(pattern.GetElementType()!, actual.GetElementType()!, arguments);
        if (!pattern.IsGenericType || !actual.IsGenericType)
            return pattern == actual;
        return pattern.GetGenericTypeDefinition() == actual.GetGenericTypeDefinition()
            && pattern.GetGenericArguments().Zip(actual.GetGenericArguments())
                .All(pair => Binds(pair.First, pair.Second, arguments));
    }
}
