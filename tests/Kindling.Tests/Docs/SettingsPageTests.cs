using Kindling.Configuration;

namespace Kindling.Tests.Docs;

public class SettingsPageTests
{
    private const string Header = "| Key | Default | Value | Meaning |\n| --- | --- | --- | --- |\n";

    [Fact]
    public void The_table_is_what_the_declarations_say()
    {
        var path = Repository.PathOf("docs/settings.md");
        var page = File.ReadAllText(path);
        var rows = Settings.All.OrderBy(setting => setting.Key, StringComparer.Ordinal).Select(setting =>
            $"| `{setting.Key}` | {(setting.Default is null ? "" : $"`{setting.Default}`")} | {setting.Expected} "
            + $"| {setting.Description} |\n");
        var current = page[..page.IndexOf(Header, StringComparison.Ordinal)] + Header + string.Concat(rows);

        if (Environment.GetEnvironmentVariable("KINDLING_UPDATE_DOCS") == "1")
            File.WriteAllText(path, page = current);

        Assert.True(page == current, "docs/settings.md is out of date. Run this test with KINDLING_UPDATE_DOCS=1.");
    }

    [Fact]
    public void Each_key_is_declared_once_with_a_default_of_its_type()
    {
        Assert.Distinct(Settings.All.Select(setting => setting.Key));
        Assert.All(
            Settings.All.Where(setting => setting.Default is not null), setting => setting.Parse(setting.Default!));
    }
}
