using Kindling.Cli.Commands;
using Kindling.Cli.Shell;

namespace Kindling.Cli.Tests.Shell;

public sealed class SplittingTests
{
    /// <summary>A ¶ marks where one input ends and the next begins.</summary>
    [Theory]
    [InlineData("var a = 1\n¶a\n¶-a\n¶(a, a)\n")]
    [InlineData("rdd\n  // why\n\n  .Map(f)\n  .Count()\n¶.5\n")]
    [InlineData("var a = b\n  ? 1\n  : 2;\n¶a\n  + 1\n")]
    [InlineData("if (a)\n  F();\nelse\n  G();\n¶try { }\ncatch { }\nfinally { }\n¶H();\n")]
    [InlineData("record R(int A)\n{\n}\n¶record S(int A)\n¶class C\n{\n}\n¶{ F(); }\n")]
    [InlineData("void F()\n{\n}\n¶int G()\n  => 1;\n¶foreach (var a in b)\n  F();\n")]
    [InlineData("var q = from a in b\n  where a > 1\n  select a;\n¶var s = \"\"\"\n\n  x\n  \"\"\";\n")]
    [InlineData("#r \"a.dll\"\n¶using System\n¶F(1,\n")]
    public void Piped_lines_are_cut_where_a_statement_ends(string script)
    {
        var inputs = PipedShell.Split(new StringReader(script.Replace("¶", "")));

        Assert.Equal(script.Split('¶'), inputs.Select(input => input.Text));
    }

    [Fact]
    public void A_script_in_a_code_page_is_refused_unless_only_comments_show_it()
    {
        var script = System.Text.Encoding.Latin1.GetBytes("F(); // é\nG(\n\"é\");\n");
        using var lines = new StreamReader(new MemoryStream(script));
        var inputs = PipedShell.Split(lines).ToArray();

        inputs[0].CheckDecoded();
        Assert.StartsWith("Line 3 of stdin is not UTF-8", Assert.Throws<ToolException>(inputs[1].CheckDecoded).Message);
    }

    [Fact]
    public void Inputs_know_their_first_line() => Assert.Equal(
        [3, 6], PipedShell.Split(new StringReader("#!/bin/x\n\nF(\n);\n// c\nG()")).Select(input => input.FirstLine));
}
