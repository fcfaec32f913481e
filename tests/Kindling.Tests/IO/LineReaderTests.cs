using System.Text;
using ICSharpCode.SharpZipLib.BZip2;
using Kindling.IO;

namespace Kindling.Tests.IO;

public sealed class LineReaderTests
{
    private static readonly string[] Pieces = ["\n", "\r", "\r\n", "a", "b", "ab", "|", "불", "🔥", "\u0A0D", "\u0100"];

    private readonly List<string> _warnings = [];

    [Theory]
    [InlineData("utf-8", false)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16le", true)]
    [InlineData("utf-16be", true)]
    [InlineData("utf-16le", false)]
    [InlineData("utf-32le", true)]
    [InlineData("utf-32be", true)]
    public void Any_splits_give_each_record_once(string name, bool marked)
    {
        var random = new Random(1);
        var encoding = Encoding.GetEncoding(name);
        foreach (var delimiter in new[] { null, null, null, "|", "\r\n", "\n\n", "aa", "aba", "불🔥" })
        {
            for (var round = 0; round < 12; round++)
            {
                var text = string.Concat(random.GetItems(random.GetItems(Pieces, 4), random.Next(1, 24)));
                byte[] file = [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)];
                var options = new TextOptions { Delimiter = delimiter, Encoding = marked ? null : name };
                foreach (var size in new[] { 1, 2, 3, 5, 8, 13, 1000 })
                    Assert.Equal(Records(text, delimiter), Read(file, size, options));
            }
        }

        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("\n\n")]
    [InlineData("\r\n")]
    public void Records_of_any_length_survive_the_edges_of_buffers(string? delimiter)
    {
        var random = new Random(2);
        var text = new StringBuilder();
        while (text.Length < 1_500_000)
        {
            text.Append('x', random.Next(3000) switch { 0 => random.Next(300_000), < 9 => 8190, _ => random.Next(3) });
            text.Append(Pieces[random.Next(Pieces.Length)]).Append(Pieces[random.Next(3)]);
        }

        var expected = Records(text.ToString(), delimiter);
        foreach (var size in new[] { 30_011, 131_072, int.MaxValue })
            Assert.True(expected.SequenceEqual(
                Read(Encoding.UTF8.GetBytes(text.ToString()), size, new() { Delimiter = delimiter })));
    }

    [Theory]
    [InlineData("windows-1252", null, "café €5\nnaïve")]
    [InlineData("CP949", null, "불꽃\r\n똠방각하\r\n")]
    [InlineData("shift_jis", "|", "ポ|ソ表|ポポ")]
    [InlineData("iso-2022-jp", null, "火花\n炎\n")]
    [InlineData("cp037", null, "main\nframe")]
    public void A_named_encoding_is_decoded_in_any_splits(string name, string? delimiter, string text)
    {
        var file = TextEncodings.Named(name).GetBytes(text);
        for (var size = 1; size <= file.Length; size++)
            Assert.Equal(Records(text, delimiter), Read(file, size, new() { Encoding = name, Delimiter = delimiter }));
        Assert.Empty(_warnings);
    }

    [Fact]
    public void Bytes_that_are_not_utf8_become_replacements_with_one_warning()
    {
        byte[] file = [.. "\uFFFD is fine\nok\ncaf"u8, 0xE9, .. "\nx"u8, 0xFF];
        Assert.Equal(["\uFFFD is fine", "ok", "caf\uFFFD", "x\uFFFD"], Read(file, 100));
        Assert.Matches("at byte 18;.*TextOptions.Encoding", Assert.Single(_warnings));
    }

    [Fact]
    public void Utf16_without_a_mark_gets_a_warning_that_names_the_option()
    {
        Read(Encoding.Unicode.GetBytes("plain\nascii"), 4);
        Assert.Matches("byte 1,.*utf-16le", Assert.Single(_warnings));
    }

    [Fact]
    public void A_line_beyond_the_limit_is_refused_after_the_lines_before_it()
    {
        var options = new TextOptions { MaxLineBytes = 1000 };
        byte[] file = [.. "a\nb\n"u8, .. Enumerable.Repeat((byte)'x', 10 << 20)];
        var stream = new MemoryStream(file);

        Assert.Equal(["a", "b"], Lines(stream, null, 0, file.Length, options).Take(2));
        var error = Assert.Throws<InvalidDataException>(() => Lines(stream, null, 0, file.Length, options).Count());
        Assert.Contains("line at byte 4 is longer than the limit of 1000 bytes", error.Message);
        Assert.InRange(stream.Position, 0, 1 << 20);
        Assert.Equal(1000, Read(file[..1004], 7, options)[2].Length);
    }

    [Fact]
    public void A_split_inside_a_long_line_reads_little_more_than_itself()
    {
        var stream = new MemoryStream(new byte[10 << 20]);
        Assert.Empty(Lines(stream, null, 1000, 2000, new()));
        Assert.InRange(stream.Position, 0, 1 << 20);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("\n\n")]
    public void Bzip2_blocks_may_end_anywhere_in_a_record(string? delimiter)
    {
        var random = new Random(3);
        for (var round = 0; round < 6; round++)
        {
            var text = string.Concat(random.GetItems(Pieces[..(round % 2 == 0 ? 4 : 9)], 24));
            var encoding = round == 5 ? Encoding.Unicode : Encoding.UTF8;
            byte[] bytes = [.. encoding.GetPreamble(), .. encoding.GetBytes(text)];
            byte[] file = [.. bytes.Chunk(round + 2).SelectMany(part => Bytes.Compress(Compression.BZip2, part))];
            foreach (var size in new[] { 31, 150 })
                Assert.Equal(
                    Records(text, delimiter), Read(file, size, new() { Delimiter = delimiter }, Compression.BZip2));
        }
    }

    [Fact]
    public void Bzip2_is_read_in_parallel_splits_and_no_split_hides_damage()
    {
        var random = new Random(4);
        var text = Bytes.Text(random, 320_000, "ab\r\n");
        var packed = new MemoryStream();
        BZip2.Compress(new MemoryStream(text), packed, isStreamOwner: true, level: 1);
        var file = packed.ToArray();
        var codec = CompressionCodec.Of(Compression.BZip2);

        Assert.True(
            Records(Encoding.UTF8.GetString(text), null).SequenceEqual(Read(file, 20_000, codec: Compression.BZip2)));
        Assert.NotEmpty(Lines(new MemoryStream(file), codec, file.Length / 2, file.Length, new()));
        foreach (var at in new[] { file.Length / 2, file.Length - 20, file.Length - 7 })
        {
            byte[] flipped = [.. file[..at], (byte)~file[at], .. file[(at + 1)..]];
            Assert.True(Bytes.IsRefused(() => Read(flipped, 40_000, codec: Compression.BZip2)));
            Assert.True(Bytes.IsRefused(() => Read(file[..at], 40_000, codec: Compression.BZip2)));
        }
    }

    [Fact]
    public void Wrong_options_are_refused_at_once()
    {
        Assert.Contains(
            "klingon", Assert.Throws<ArgumentException>(() => new TextOptions { Encoding = "klingon" }).Message);
        Assert.Throws<ArgumentException>(() => new TextOptions { Delimiter = "" });
        Assert.Throws<ArgumentOutOfRangeException>(() => new TextOptions { MaxLineBytes = 0 });
    }

    private static string[] Records(string text, string? delimiter)
    {
        var records = text.Split(delimiter is null ? ["\r\n", "\r", "\n"] : [delimiter], StringSplitOptions.None);
        return records[^1] == "" ? records[..^1] : records;
    }

    private List<string> Read(
        byte[] file, int size, TextOptions? options = null, Compression codec = Compression.None) =>
        Bytes.InSplits(file, size, (stream, start, end) =>
            Lines(stream, CompressionCodec.Of(codec), start, end, options ?? new()));

    private IEnumerable<string> Lines(Stream file, CompressionCodec? codec, long start, long end, TextOptions options)
    {
        using var text = new SplitText(file, codec, start, end, options);
        using var reader = new LineReader(text, options, _warnings.Add);
        while (reader.ReadBatch() is { Count: > 0 } batch)
        {
            foreach (var line in batch)
                yield return line;
        }
    }
}
