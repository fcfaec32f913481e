using Kindling.Serialization;

namespace Kindling.Tests.Serialization;

public class ByteWriterTests
{
    [Fact]
    public void What_is_written_is_read_back()
    {
        var writer = new ByteWriter();
        writer.WriteRaw(-1.5);
        writer.WriteCount(int.MaxValue);
        writer.WriteBytes(new byte[1000]);
        writer.WriteRaw((byte)7);

        var reader = new ByteReader(writer.ToArray());
        Assert.Equal(-1.5, reader.ReadRaw<double>());
        Assert.Equal(int.MaxValue, reader.ReadCount());
        Assert.Equal(1000, reader.ReadBytes(1000).Length);
        Assert.Equal(7, reader.ReadRaw<byte>());
        Assert.True(reader.AtEnd);
    }
}
