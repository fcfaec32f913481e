using System.Runtime.InteropServices;
using Kindling.Cli.Evaluation;

namespace Kindling.Cli.Shell;

/// <summary>Runs the statements of the standard input one by one, up to the first that fails.</summary>
internal static class PipedShell
{
    private const int Interrupted = 130;

    public static async Task<int> RunAsync(SparkConf conf)
    {
        using var interrupt = new CancellationTokenSource();
        using var signal = PosixSignalRegistration.Create(PosixSignal.SIGINT, context =>
        {
            context.Cancel = true;
            _ = interrupt.CancelAsync();
        });

        // Scripts are UTF-8 whatever the locale, as the compiler takes them to be.
        using var lines = new StreamReader(Console.OpenStandardInput());
        Console.SetIn(TextReader.Null);
        var frontEnd = new ConsoleFrontEnd(isTerminal: false);
        using var evaluator = new Evaluator(conf, frontEnd);
        var inputs = Split(lines).GetEnumerator();
        try
        {
            while (await Task.Run(inputs.MoveNext).WaitAsync(interrupt.Token)
                && !ShellWords.IsExit(inputs.Current.Text))
            {
                inputs.Current.CheckDecoded();
                if (await evaluator.EvaluateAsync(inputs.Current, interrupt.Token) is not { } failure)
                    continue;
                frontEnd.Show(failure);
                return interrupt.IsCancellationRequested ? Interrupted : 1;
            }

            await evaluator.Ready.WaitAsync(interrupt.Token);
            return 0;
        }
        catch (OperationCanceledException) when (interrupt.IsCancellationRequested)
        {
            return Interrupted;
        }
    }

    /// <summary>Cuts lines into inputs. One that could go on waits for the next line.</summary>
    public static IEnumerable<Input> Split(TextReader lines)
    {
        var (text, first, isComplete) = ("", 1, false);
        for (var number = 1; lines.ReadLine() is { } line; number++)
        {
            if (isComplete && !Statements.IsBlank(line) && !Statements.Continues(text, line))
            {
                yield return new(text, "stdin", first);
                text = "";
            }

            if (text == "")
                (first, isComplete) = (number, false);
            if (text == "" && (Statements.IsBlank(line) || line.StartsWith("#!", StringComparison.Ordinal)))
                continue;
            text += line + "\n";
            isComplete = Statements.IsComplete(text);
            if (isComplete && !Statements.MayContinue(text))
            {
                yield return new(text, "stdin", first);
                (text, isComplete) = ("", false);
            }
        }

        if (text != "")
            yield return new(text, "stdin", first);
    }
}
