using System.IO.Compression;

namespace Kindling.IO;

internal sealed class GzipCodec() : CompressionCodec(Compression.Gzip, ".gz", "GzipCodec")
{
    public override Stream Decompress(Stream source) => new Decoder(source);

    public override Stream Compress(Stream target) => new NeverEmptyOutput(
        () => new GZipStream(target, CompressionLevel.Optimal, leaveOpen: true),
        target,
        [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0]);

    // GZipStream ends without complaint at a cut or at bytes that start no member. So when it ends, it is fed one
    // more member: that comes out whole only if the data ended exactly where a member did.
    private sealed class Decoder : DecodingStream
    {
        private static readonly byte[] ProbeText = "the end, the end, the end"u8.ToArray();
        private static readonly byte[] Probe = CompressProbe();

        private readonly GZipStream _gzip;
        private readonly MemoryStream _probe = new();
        private bool _sourceEnded;

        public Decoder(Stream source)
            : base(source, "gzip") => _gzip = new GZipStream(new Feed(this), CompressionMode.Decompress);

        protected override int Decode(Span<byte> buffer)
        {
            int count;
            try
            {
                count = _gzip.Read(buffer);
            }
            catch (InvalidDataException e)
            {
                throw Damaged("a header, a block or a checksum is wrong", e);
            }

            if (count > 0)
                return count;
            if (!_sourceEnded)
                throw Damaged("a member is followed by bytes that start no other");
            return SourceOffset > 0 && ProbeComesOut() ? 0 : throw Cut();
        }

        protected override void Dispose(bool disposing)
        {
            _gzip.Dispose();
            base.Dispose(disposing);
        }

        private static byte[] CompressProbe()
        {
            var member = new MemoryStream();
            using (var gzip = new GZipStream(member, CompressionLevel.Optimal))
                gzip.Write(ProbeText);
            return member.ToArray();
        }

        private bool ProbeComesOut()
        {
            _probe.Write(Probe);
            _probe.Position = 0;
            Span<byte> text = stackalloc byte[ProbeText.Length + 1];
            try
            {
                return text[.._gzip.ReadAtLeast(text, text.Length, throwOnEndOfStream: false)].SequenceEqual(ProbeText);
            }
            catch (InvalidDataException)
            {
                return false;
            }
        }

        private sealed class Feed(Decoder decoder) : ReadOnlyStream
        {
            public override int Read(Span<byte> buffer)
            {
                if (decoder._sourceEnded)
                    return decoder._probe.Read(buffer);
                var count = decoder.ReadSource(buffer);
                decoder._sourceEnded = count == 0;
                return count;
            }
        }
    }
}
