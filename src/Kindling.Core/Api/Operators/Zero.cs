using Kindling.Execution;
using Kindling.Serialization;

namespace Kindling.Api;

/// <summary>The starting value of a fold.</summary>
internal static class Zero
{
    /// <summary>
    /// A copy, so that the user's own object is never changed and later changes to it have no effect.
    /// </summary>
    public static T Copy<T>(T zeroValue, CallSite site)
    {
        try
        {
            return Records.Copy(zeroValue);
        }
        catch (NotCopyableException error)
        {
            throw new ArgumentException(
                $"The zero value of {site} cannot be copied. {error.Message}", nameof(zeroValue), error);
        }
    }
}
