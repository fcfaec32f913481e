using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace Kindling.Tests.Docs;

/// <summary>
/// Holds the list of Spark's members against the public API and docs/from-spark.md. There <c>Type.member</c> leaves
/// out a member, and <c>Type.member(name)</c> its overloads with that parameter.
/// </summary>
public partial class SparkApiTests
{
    private static readonly Type[] Types = typeof(SparkContext).Assembly.GetExportedTypes();
    private static readonly SparkMember[] Members =
        [.. File.ReadLines(Repository.Fixture("spark/api.txt")).Select(Parse)];
    private static readonly string[] LeftOut = ReadLeftOut();

    [Fact]
    public void Each_of_Sparks_members_is_present_with_its_parameter_names_or_listed_as_left_out()
    {
        var missing = Members.Where(member => !member.Keys.Intersect(LeftOut).Any() && !IsPresent(member));

        Assert.False(missing.Any(), string.Join('\n', missing.Select(member => member.Line)));
    }

    [Fact]
    public void What_is_listed_as_left_out_is_Sparks_and_is_absent()
    {
        var stale = LeftOut.Where(key => !Members.Any(member => member.Keys.Contains(key) && !IsPresent(member)));

        Assert.NotEmpty(LeftOut);
        Assert.Empty(stale);
    }

    private static bool IsPresent(SparkMember member) =>
        MethodsOn(member.Owner).Any(method => HasName(method, member.Name) && HasParameters(method, member));

    /// <summary>Pair, numeric and async functions are all extension methods of RDDs.</summary>
    private static IEnumerable<MethodInfo> MethodsOn(string owner)
    {
        var name = owner.Contains("RDD", StringComparison.Ordinal) ? nameof(Rdd) : owner;
        bool IsOwner(Type type) => type.Name.Split('`')[0] == name;
        var extensions = Types.Where(type => type.IsDefined(typeof(ExtensionAttribute)))
            .SelectMany(type => type.GetMethods())
            .Where(method => method.GetParameters() is [var self, ..] && IsOwner(self.ParameterType));
        return Types.Where(IsOwner).SelectMany(type => type.GetMethods()).Concat(extensions);
    }

    /// <summary>A getter may be a property, with or without its "get".</summary>
    private static bool HasName(MethodInfo method, string name) =>
        new[] { name, "get_" + name, "get_" + Regex.Replace(name, "^get", "") }
            .Contains(method.Name, StringComparer.OrdinalIgnoreCase);

    /// <summary>
    /// Spark's parameters stand in Spark's order, except that the choice of partitioning may have moved last.
    /// </summary>
    private static bool HasParameters(MethodInfo method, SparkMember member)
    {
        var own = method.GetParameters().Select(parameter => parameter.Name!).ToArray();
        var sparks = member.Parameters.Select(name => name.TrimStart('_').Replace("RDD", "Rdd")).ToArray();
        var inOrder = sparks.Except(["partitioner", "numPartitions"]).ToArray();
        return sparks.All(own.Contains) && own.Where(inOrder.Contains).SequenceEqual(inOrder);
    }

    private static SparkMember Parse(string line)
    {
        var head = Regex.Match(line, @"^(\w+)\.(\w+)");
        return new(
            line,
            head.Groups[1].Value,
            head.Groups[2].Value,
            [.. Parameter().Matches(line).Select(match => match.Groups[1].Value)]);
    }

    /// <summary>The names in the first column of the table.</summary>
    private static string[] ReadLeftOut() =>
    [
        .. File.ReadLines(Repository.PathOf("docs/from-spark.md"))
            .SkipWhile(line => line != "## Members that are left out")
            .Where(line => line.StartsWith('|'))
            .SelectMany(row => Regex.Matches(row.Split('|')[1], "`(.+?)`").Select(match => match.Groups[1].Value)),
    ];

    [GeneratedRegex(@"(?:\(|, )(\w+): ")]
    private static partial Regex Parameter();

    private sealed record SparkMember(string Line, string Owner, string Name, string[] Parameters)
    {
        public string[] Keys => [$"{Owner}.{Name}", .. Parameters.Select(parameter => $"{Owner}.{Name}({parameter})")];
    }
}
