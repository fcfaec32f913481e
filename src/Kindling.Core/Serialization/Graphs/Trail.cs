using System.Reflection;

namespace Kindling.Serialization;

/// <summary>How the writer came to an object, kept so that a refusal can show the path in the user's names.</summary>
internal sealed class Trail(Trail? parent, FieldInfo? holder, MethodInfo? function)
{
    private const int NamesAtEachEnd = 6;

    public static Trail Root { get; } = new(null, null, null);

    /// <summary>The method of the outermost delegate so far, the user's in preference to the engine's.</summary>
    public MethodInfo? Function => function;

    private Trail? Parent => parent;

    private FieldInfo? Field => holder;

    public Trail Through(FieldInfo? field) => field is null ? this : new(this, field, Function);

    /// <summary>Enters a delegate. The engine's fields and wrappers on the way mean nothing to a user.</summary>
    public Trail Into(MethodInfo method) =>
        Function is null || Function.Module == typeof(Trail).Module ? new(null, null, method) : this;

    public NotCopyableException Refuse(Type type, string reason, bool isStage)
    {
        var subject = Function is not null && isStage ? "The function uses"
            : isStage ? "The job holds"
            : "A record holds";
        var path = ToString();
        var through = path.Length == 0 ? "" : $" through {path}";
        return new($"{subject} an object of type {SourceNames.Of(type)}{through}. {reason}", Function);
    }

    public override string ToString()
    {
        var names = new List<string>();
        for (var step = this; step.Field is { } field; step = step.Parent!)
        {
            if (!SourceNames.IsScopeLink(field))
                names.Add($"`{SourceNames.Of(field)}`");
            else if (SourceNames.IsThis(field))
                names.Add("`this`");
        }

        names.Reverse();
        if (names.Count > 2 * NamesAtEachEnd)
        {
            names.RemoveRange(NamesAtEachEnd, names.Count - (2 * NamesAtEachEnd));
            names.Insert(NamesAtEachEnd, "...");
        }

        return string.Join(" -> ", names);
    }
}
