using System.Buffers.Binary;
using System.IO.Compression;
using Kindling.IO;

namespace Kindling.Tests.IO;

public sealed class CodecTests
{
    public static TheoryData<Compression> Codecs => [.. Enum.GetValues<Compression>().Skip(1)];

    [Theory, MemberData(nameof(Codecs))]
    public void Empty_repetitive_and_random_data_come_back(Compression codec)
    {
        var noise = new byte[300_000];
        new Random(1).NextBytes(noise);
        foreach (var bytes in new[] { [], [7], new byte[600_000], noise })
            Assert.True(bytes.SequenceEqual(Bytes.Decompress(codec, Bytes.Compress(codec, bytes))));
    }

    [Theory, MemberData(nameof(Codecs))]
    public void Concatenated_members_are_all_read(Compression codec)
    {
        var random = new Random(2);
        byte[][] parts = [[], .. Enumerable.Range(0, 40).Select(_ => Bytes.Text(random, random.Next(4000))), [], []];
        byte[] file = [.. parts.SelectMany(part => Bytes.Compress(codec, part))];
        Assert.Equal(parts.SelectMany(part => part).ToArray(), Bytes.Decompress(codec, file));
    }

    [Theory, MemberData(nameof(Codecs))]
    public void A_cut_anywhere_but_between_members_is_an_error(Compression codec)
    {
        var member = Bytes.Compress(codec, Bytes.Text(new Random(3), 200));
        byte[] file = [.. member, .. member];
        for (var length = 0; length < file.Length; length++)
            Assert.Equal(length != member.Length, Bytes.IsRefused(() => Bytes.Decompress(codec, file[..length])));
    }

    [Fact]
    public void Gzip_tells_a_cut_from_an_end_wherever_its_buffers_fall()
    {
        foreach (var length in Enumerable.Range(8150, 40).Concat(Enumerable.Range(16_340, 40)))
        {
            var stored = new MemoryStream();
            using (var gzip = new GZipStream(stored, CompressionLevel.NoCompression))
                gzip.Write(new byte[length]);
            var member = stored.ToArray();

            Assert.Equal(2 * length, Bytes.Decompress(Compression.Gzip, [.. member, .. member]).Length);
            byte[][] faults = [member[..^1], member[..^8], member[..^30], [.. member, 0x1F], [.. member, 0]];
            foreach (var damaged in faults)
                Assert.True(Bytes.IsRefused(() => Bytes.Decompress(Compression.Gzip, damaged)));
        }
    }

    [Theory, MemberData(nameof(Codecs))]
    public void Plain_text_and_trailing_bytes_are_errors(Compression codec)
    {
        Assert.True(Bytes.IsRefused(() => Bytes.Decompress(codec, [.. "plain text, whatever its name"u8])));
        Assert.True(Bytes.IsRefused(() => Bytes.Decompress(codec, [.. Bytes.Compress(codec, [1]), .. "more"u8])));
    }

    [Theory, MemberData(nameof(Codecs))]
    public void Mutations_are_refused_or_read_and_never_misread_under_a_checksum(Compression codec)
    {
        var random = new Random(4);
        var text = Bytes.Text(random, 1500);
        var file = Bytes.Compress(codec, text);
        for (var round = 0; round < 400; round++)
        {
            byte[] read = [];
            var refused = Bytes.IsRefused(() => read = Bytes.Decompress(codec, Bytes.Mutate(file, random)));
            Assert.True(refused || codec is Compression.Snappy or Compression.Lz4 || read.SequenceEqual(text));
        }
    }

    [Theory]
    [InlineData(Compression.Gzip, "gzip")]
    [InlineData(Compression.BZip2, "bzip2")]
    [InlineData(Compression.Zstd, "zstd")]
    public void The_usual_programs_read_ours_and_we_read_theirs(Compression codec, string program)
    {
        foreach (var text in new[] { [], Bytes.Text(new Random(5), 250_000) })
        {
            Assert.True(text.SequenceEqual(Bytes.RunOn(Bytes.Compress(codec, text), program, "-dc")));
            Assert.True(text.SequenceEqual(Bytes.Decompress(codec, Bytes.RunOn(text, program, "-1c"))));
        }
    }

    [Theory]
    [InlineData(Compression.Snappy)]
    [InlineData(Compression.Lz4)]
    public void Every_chunk_fits_the_buffer_that_hadoop_reads_it_into(Compression codec)
    {
        var noise = new byte[700_000];
        new Random(6).NextBytes(noise);
        for (var rest = Bytes.Compress(codec, noise).AsSpan(); !rest.IsEmpty;)
        {
            var length = BinaryPrimitives.ReadInt32BigEndian(rest[4..]);
            Assert.InRange(length, 1, 256 << 10);
            rest = rest[(8 + length)..];
        }
    }

    [Fact]
    public void The_frame_format_of_the_lz4_program_is_named()
    {
        var error = Assert.Throws<InvalidDataException>(
            () => Bytes.Decompress(Compression.Lz4, [4, 0x22, 0x4D, 0x18, 0]));
        Assert.Contains("frame format", error.Message);
    }

    [Fact]
    public void Data_that_expands_beyond_the_limit_is_refused()
    {
        var bomb = Bytes.Compress(Compression.Zstd, new byte[1 << 20]);
        Assert.Throws<InvalidDataException>(
            () => CompressionCodec.Of(Compression.Zstd)!.Decompress(bomb, new(), limit: 1000));
    }
}
