using System.Net.Sockets;
using System.Runtime.InteropServices;
using Kindling.Serialization;
using static Kindling.Tests.Serialization.Graphs.Trip;

namespace Kindling.Tests.Serialization.Graphs;

public class RefusalTests
{
    [Fact]
    public void The_message_has_the_type_the_path_and_the_way_out()
    {
        using var writer = new StringWriter();
        var log = new Log(writer);
        Func<string> inner = () => log.ToString()!;
        Func<string> outer = () => inner();

        var error = Refusal(new { EngineField = Closure.Capture(outer) });

        Assert.Equal(
            "The function uses an object of type StringWriter through `inner` -> `log` -> `_writer`. It stands for " +
            "a resource of this process and cannot be copied. Create it inside MapPartitions, so that each task has " +
            "its own.",
            error.Message);
        Assert.Equal(outer.Method, error.Function);
    }

    [Fact]
    public void What_belongs_to_this_process_is_refused()
    {
        using var folder = new TempFolder();
        using var file = File.Create(folder["file"]);
        using var memory = new MemoryStream();
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        using var client = new HttpClient();
        using var semaphore = new SemaphoreSlim(1);
        using var hash = System.Security.Cryptography.SHA256.Create();
        using var pin = new PinnedGCHandle<byte[]>([1]);
        object[] resources =
        [
            file, file.SafeFileHandle, memory, socket, client, semaphore, hash, pin, Thread.CurrentThread,
            new TaskCompletionSource().Task, new WeakReference(file), new Buffer(1), new Cursor(1),
        ];

        Assert.All(resources, resource => Assert.Contains("MapPartitions", Refusal(new[] { resource }).Message));
    }

    [Fact]
    public void A_handle_that_is_not_open_is_copied() => Assert.Equal(0, ByBytes(new Buffer(0)).Address);

    [Fact]
    public void A_live_cancellation_token_points_to_the_async_actions()
    {
        using var source = new CancellationTokenSource();

        Assert.Contains("CollectAsync", Refusal(source.Token).Message);
    }

    [Fact]
    public void A_long_path_is_shortened()
    {
        object chain = Thread.CurrentThread;
        for (var i = 0; i < 10_000; i++)
            chain = Tuple.Create(chain);

        Assert.InRange(Refusal(chain).Message.Length, 1, 500);
    }

    [Fact]
    public void A_lineage_travels_with_its_stage_but_not_in_a_closure_or_a_record()
    {
        var lineage = new DriverObject(MayTravelOutsideClosures: true);
        Func<string> function = () => lineage.ToString();

        Assert.Equal(lineage, ToTask(lineage));
        Assert.EndsWith("through `lineage`. Use a join.", Refusal((lineage, function)).Message);
        Assert.StartsWith("A record", Assert.Throws<NotCopyableException>(() => ObjectGraph.Copy(lineage)).Message);
        Assert.Null(Refusal(new DriverObject(MayTravelOutsideClosures: false)).Function);
    }

    [Fact]
    public void A_lineage_is_refused_in_an_object_that_the_stage_and_a_closure_share()
    {
        var parents = new List<DriverObject> { new(MayTravelOutsideClosures: true) };
        Func<int> function = () => parents.Count;

        Assert.Contains("`parents`", Refusal((parents, function)).Message);
    }

    private sealed record DriverObject(bool MayTravelOutsideClosures) : IDriverOnly
    {
        public string Refusal => "Use a join.";
    }

    private sealed class Log(TextWriter writer)
    {
        private readonly TextWriter _writer = writer;

        public override string ToString() => _writer.NewLine;
    }

    private sealed record Buffer(nint Address) : IDisposable
    {
        public void Dispose()
        {
        }
    }

    private readonly unsafe struct Cursor(nint address)
    {
        public byte* Position { get; } = (byte*)address;
    }
}
