using System.Buffers;

namespace Kindling.IO;

internal static class BoundedCopy
{
    /// <summary>Appends the rest of a stream; false if the target would pass the limit.</summary>
    public static bool TryCopyTo(this Stream source, MemoryStream target, int limit)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(64 << 10);
        try
        {
            while (source.Read(buffer) is > 0 and var count)
            {
                if (target.Length + count > limit)
                    return false;
                target.Write(buffer, 0, count);
            }

            return true;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    /// <summary>The content, without a copy.</summary>
    public static ArraySegment<byte> Content(this MemoryStream stream) =>
        new(stream.GetBuffer(), 0, (int)stream.Length);
}
