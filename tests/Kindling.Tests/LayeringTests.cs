using System.Text.RegularExpressions;

namespace Kindling.Tests;

/// <summary>Holds the engine's folders to the table in docs/architecture.md.</summary>
public partial class LayeringTests
{
    private static readonly string Core = Repository.PathOf("src/Kindling.Core");

    [Fact]
    public void Each_folder_uses_only_the_folders_that_the_architecture_page_allows()
    {
        var allowed = TableRow().Matches(File.ReadAllText(Repository.PathOf("docs/architecture.md")))
            .ToDictionary(row => row.Groups[1].Value, row => row.Groups[2].Value);
        var code = Directory.GetDirectories(Core).Where(folder => Path.GetFileName(folder) is not ("bin" or "obj"))
            .ToDictionary(folder => Path.GetFileName(folder), CodeOf);
        Assert.Equal(code.Keys.Order(), allowed.Keys.Order());

        // Internal types are reached through their folder's namespace. Public ones share one, so they are found by
        // name.
        var violations =
            from user in code
            from used in code
            where user.Key != used.Key && !allowed[user.Key].Contains(used.Key, StringComparison.Ordinal)
                && allowed[user.Key] != "all"
            from name in PublicType()
                .Matches(used.Value)
                .Select(type => type.Groups[1].Value)
                .Append($"Kindling.{used.Key}")
            where !allowed[user.Key].Contains($"`{name}`", StringComparison.Ordinal)
                && !user.Value.Contains($"class {name}<", StringComparison.Ordinal)
            where Regex.IsMatch(user.Value, $@"(?<![\w.]){Regex.Escape(name)}\b")
            select $"{user.Key} uses {name}";
        Assert.Empty(violations.Distinct().ToArray());
    }

    private static string CodeOf(string folder) => TextAndComments().Replace(
        string.Concat(Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories).Select(File.ReadAllText)), "");

    [GeneratedRegex(@"^\| `(\w+)/` \|[^|]+\| (.+) \|\r?$", RegexOptions.Multiline)]
    private static partial Regex TableRow();

    [GeneratedRegex(@"^public (?:abstract |sealed |readonly |partial )*(?:class|record struct|record|struct|enum|interface) (\w+)", RegexOptions.Multiline)]
    private static partial Regex PublicType();

    [GeneratedRegex("""//.*|"(?:[^"\\\n]|\\.)*"|^namespace .*""", RegexOptions.Multiline)]
    private static partial Regex TextAndComments();
}
