using System.Runtime.CompilerServices;

namespace Kindling.Tests.Support;

/// <summary>For tests of what is freed once the program no longer refers to it.</summary>
internal static class Garbage
{
    /// <summary>Runs code in a frame of its own, so that none of its variables stays alive afterwards.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static T Leave<T>(Func<T> code) => code();

    /// <summary>
    /// Collects until something holds. A task's thread may refer to its job for a moment after that ends.
    /// </summary>
    public static void CollectUntil(Func<bool> isFreed)
    {
        for (var round = 0; round < 200 && !isFreed(); round++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
            Thread.Yield();
        }

        Assert.True(isFreed(), "It was not freed.");
    }
}
