using System.Runtime.ExceptionServices;

namespace Kindling.Serialization;

/// <summary>Continues a recursion that has used up its thread's stack; an overflow would end the process.</summary>
internal static class FreshStack
{
    private const int Size = 16 << 20;

    public static void Run(Action rest)
    {
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(
            () =>
            {
                try
                {
                    rest();
                }
                catch (Exception exception)
                {
                    failure = ExceptionDispatchInfo.Capture(exception);
                }
            },
            Size);
        thread.Start();
        thread.Join();
        failure?.Throw();
    }
}
