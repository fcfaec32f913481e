using System.CommandLine;
using Kindling.Cli.Commands;
using Kindling.Cluster.Standalone;

namespace Kindling.Cli.Standalone;

/// <summary><c>kindling credentials FILE</c>.</summary>
internal sealed class CredentialsCommand : ToolCommand
{
    public CredentialsCommand()
        : base(
            "credentials",
            "Creates the credentials of a standalone cluster. Its masters, workers and users each need a copy.",
            "kindling credentials cluster.pem")
    {
        var file = new Argument<string>("file") { Description = "The file to write, which must not exist." };
        Arguments.Add(file);
        SetAction(parsed =>
        {
            var path = Operand(parsed.GetRequiredValue(file));
            if (string.IsNullOrWhiteSpace(path))
                throw new UsageException("Name the file to write, such as cluster.pem.");
            CredentialsFile.Create(path);
            parsed.InvocationConfiguration.Output.WriteLine(
                $"Wrote {path}. Keep it secret: whoever has it can run code on the cluster.");
        });
    }
}
