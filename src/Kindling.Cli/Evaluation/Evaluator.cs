using Kindling.Api;
using Kindling.Cli.Commands;
using Kindling.Cli.Display;
using Kindling.Cli.Packages;
using Kindling.Configuration;

namespace Kindling.Cli.Evaluation;

/// <summary>
/// A session of C# with <c>sc</c> ready. It takes one input at a time; an input that fails defines nothing.
/// </summary>
internal sealed class Evaluator : IDisposable
{
    private const string Preamble = """
        using System;
        using System.Collections.Generic;
        using System.IO;
        using System.Linq;
        using System.Net.Http;
        using System.Text;
        using System.Text.RegularExpressions;
        using System.Threading;
        using System.Threading.Tasks;
        using Kindling;
        SparkContext sc;
        Action<object, int> __display;
        void Display(object value, int rows = 20) => __display(value, rows);
        """;

    private readonly IFrontEnd _frontEnd;
    private readonly SessionContexts _contexts = new();
    private readonly ScriptRuntime _runtime = new();
    private readonly CancellationTokenSource _closing = new();
    private readonly UserThread _thread;
    private readonly Libraries _libraries;
    private volatile Submission? _last;
    private int _count;

    /// <summary>Returns at once. The context starts, and the compiler warms up, in the background.</summary>
    public Evaluator(SparkConf conf, IFrontEnd frontEnd)
    {
        _frontEnd = frontEnd;
        _thread = new(_contexts.CancelJobs);
        _libraries = new(_contexts, warning => frontEnd.Warn($"kindling warning: {warning}"));
        Context = Task.Run(() => SessionStart.Context(conf));
        Ready = Task.Run(() => StartAsync(new(conf)));
    }

    /// <summary>The first <c>sc</c>. Fails with a <see cref="ToolException"/> if it cannot start.</summary>
    public Task<SparkContext> Context { get; }

    /// <summary>The first <c>sc</c> and those that the code has started, unless they were stopped.</summary>
    public SparkContext[] RunningContexts => _contexts.Running;

    /// <summary>Ends when inputs can run. Fails with a <see cref="ToolException"/> if they never can.</summary>
    public Task Ready { get; }

    /// <summary>Runs an input and shows its value. Returns null unless it failed.</summary>
    /// <exception cref="ToolException">The session could not start.</exception>
    public async Task<Failure?> EvaluateAsync(Input input, CancellationToken interrupt)
    {
        try
        {
            await Ready.WaitAsync(interrupt);
            await RunAsync(input, [], interrupt);
            return null;
        }
        catch (Exception error) when (!Ready.IsFaulted)
        {
            return interrupt.IsCancellationRequested ? Failure.Interrupted : Failure.Of(error);
        }
    }

    /// <summary>What may stand at a position of an input that is being written. Any thread may ask.</summary>
    public async Task<Completions> CompleteAsync(string text, int position)
    {
        await Ready.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return _last is { } last
            ? Completions.At(new(Statements.ParseExactly(text), last, _count + 1, []), position)
            : new(position, position, []);
    }

    public void Dispose()
    {
        _closing.Cancel();

        // A context or a restore that is still starting would leave its processes and files behind.
        Task.WhenAll(Context, Ready).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        if (Context.IsCompletedSuccessfully)
            Context.Result.Stop();
        _contexts.Dispose();
        _closing.Dispose();
    }

    private async Task StartAsync(Config config)
    {
        _libraries.AddDefaults();
        _libraries.Repositories.AddRange(config.List(ToolSettings.Repositories));
        await _libraries.AddAsync([.. config.List(ToolSettings.Packages).Select(PackageSpec.Parse)], _closing.Token);
        foreach (var path in config.List(ToolSettings.References))
            _libraries.Add(path, Environment.CurrentDirectory);

        var (preamble, image) = Compile(new(Preamble, "preamble"), _closing.Token);
        var sc = await Context;
        await _thread.RunAsync(
            () =>
            {
                ActiveContexts.Watch(_contexts.Adopt);
                ActiveContexts.Enter(sc);
                _contexts.Share(image!);
                var variables = _runtime.Load(image!, preamble.ClassName);
                ScriptRuntime.Set(variables, "sc", sc);
                ScriptRuntime.Set(variables, "__display", new Action<object?, int>(new Screen(_frontEnd).Display));
                return Task.FromResult(true);
            },
            CancellationToken.None);
        _last = preamble;
    }

    private async Task RunAsync(Input input, string[] loading, CancellationToken interrupt)
    {
        var directives = Directives.Of(input.Text);
        await _libraries.AddAsync([.. directives.Packages.Select(PackageSpec.Parse)], interrupt);
        foreach (var library in directives.Libraries)
            _libraries.Add(library, input.Folder);
        foreach (var path in directives.Scripts.Select(script => Path.GetFullPath(script, input.Folder)))
        {
            if (!File.Exists(path))
                throw new ToolException($"The script {path} does not exist.");
            if (loading.Contains(path))
                throw new ToolException($"The script {path} loads itself.");
            var script = new Input(await File.ReadAllTextAsync(path, interrupt), path);
            script.CheckDecoded();
            await RunAsync(script with { Folder = Path.GetDirectoryName(path)! }, [.. loading, path], interrupt);
        }

        var (submission, image) = Compile(input with { Text = directives.Code }, interrupt);
        if (image is not null)
        {
            _contexts.Share(image);
            var (hasValue, names) = submission.Result();
            var value = await _thread.RunAsync(
                () => ScriptRuntime.Start(_runtime.Load(image, submission.ClassName)), interrupt);

            // To look at a value runs the user's code too: iterators, properties and ToString.
            if (hasValue || value is not null)
                _frontEnd.Show(await _thread.RunAsync(() => Task.FromResult(Views.Of(value, names)), interrupt), true);
        }

        _last = submission;
    }

    private (Submission, byte[]?) Compile(Input input, CancellationToken cancel)
    {
        var submission = new Submission(Submission.Parse(input), _last, ++_count, _libraries.References);
        return (submission, submission.Emit(_frontEnd.Warn, cancel));
    }

    /// <summary>What <c>Display</c> calls. A task that uses it is refused with the way out.</summary>
    private sealed class Screen(IFrontEnd frontEnd) : Serialization.IDriverOnly
    {
        public bool MayTravelOutsideClosures => false;

        public string Refusal => "Display works only on the driver. Display what Take or Collect return.";

        public void Display(object? value, int rows)
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rows);
            frontEnd.Show(Views.Of(value, [], rows), isResult: false);
        }
    }
}
