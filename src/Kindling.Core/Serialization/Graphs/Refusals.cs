using System.Collections;
using System.Reflection;

namespace Kindling.Serialization;

/// <summary>
/// What cannot be copied, and what to do instead. Types are matched by name, so that no assembly is loaded to ask.
/// </summary>
internal static class Refusals
{
    public const string Pointer = "It holds a pointer or a handle, which means nothing in another process." + Inside;

    public const string Finalizer = "It has a finalizer, so it owns a resource that cannot be copied." + Inside;

    public const string InlineArray = "An inline array of references cannot be copied. Use an ordinary array.";

    public const string GeneratedCode =
        "Its code was made at run time (Expression.Compile, DynamicMethod or a native function), so it cannot be " +
        "copied. Capture the expression tree instead and compile it inside MapPartitions.";

    public const string Unnamed = "It has no name that another process could look up." + Inside;

    public const string StandInCycle = "It refers to itself, so it cannot be rebuilt from its parts." + Inside;

    public const string CustomHashtable =
        "It overrides GetHash or KeyEquals, so it cannot be rebuilt. Give it an IEqualityComparer instead.";

    private const string Inside = " Create it inside MapPartitions, so that each task has its own.";

    private const string Resource = "It stands for a resource of this process and cannot be copied." + Inside;

    private const string Cancellation =
        "A cancellation token cannot be copied to a task. Pass it to the action (CollectAsync, CountAsync, ...), " +
        "which cancels the job.";

    private const string Logger =
        "A logger writes to resources of this process and cannot be copied. Keep it in a static field, or create " +
        "it inside MapPartitions.";

    private const string Waiting =
        "Threads, tasks and what they wait on belong to this process and cannot be copied. Capture the result " +
        "instead, or create it inside MapPartitions.";

    /// <summary>Whether a type is a <see cref="Hashtable"/> that replaces how keys are hashed or compared.</summary>
    public static bool HashesByItself(Type type)
    {
        const BindingFlags Inherited = BindingFlags.Instance | BindingFlags.NonPublic;
        return type.IsSubclassOf(typeof(Hashtable))
            && (type.GetMethod("GetHash", Inherited, [typeof(object)])!.DeclaringType != typeof(Hashtable)
                || type.GetMethod("KeyEquals", Inherited)!.DeclaringType != typeof(Hashtable));
    }

    /// <summary>Why one of .NET's types, and all that derives from it, is refused; null if it is not.</summary>
    public static string? For(Type type)
    {
        if (type.IsAssignableTo(typeof(Exception)))
            return null;

        var name = type.Name;
        return type.Namespace switch
        {
            "System" when name is "WeakReference" or "WeakReference`1" => Resource,
            "System.IO" when name is "Stream" or "TextReader" or "TextWriter" or "BinaryReader" or "BinaryWriter"
                or "FileSystemWatcher" => Resource,
            "System.Net.Sockets" when name is "Socket" or "TcpClient" or "TcpListener" or "UdpClient" => Resource,
            "System.Net.Http" when name is "HttpMessageInvoker" or "HttpMessageHandler" => Resource,
            "System.Data.Common" when name is "DbConnection" or "DbCommand" or "DbDataReader" or "DbTransaction"
                or "DbDataSource" => Resource,
            "System.Diagnostics" when name is "Process" => Resource,
            "System.Runtime.InteropServices" when name is "SafeHandle" or "CriticalHandle" => Resource,
            "System.Runtime.InteropServices" when name.Contains("GCHandle", StringComparison.Ordinal) => Pointer,
            "System.Reflection" when name is "Module" or "ParameterInfo" or "Pointer" => Unnamed,

            // Its table is laid out by string hashes of this process, and it has no way to list its names.
            "System.Xml" when name is "NameTable" => Resource,
            "System.Linq.Expressions.Interpreter" => GeneratedCode,
            "System.Threading" when name is "CancellationTokenSource" => Cancellation,
            "System.Threading" or "System.Threading.Tasks" or "System.Threading.Channels"
                when !type.IsValueType && name is not ("Lock" or "ParallelOptions") => Waiting,
            "Microsoft.Extensions.Logging" when name is "Logger" or "LoggerFactory" => Logger,
            _ => null,
        };
    }
}
