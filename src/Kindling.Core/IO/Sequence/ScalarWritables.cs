namespace Kindling.IO;

/// <summary>Hadoop's Writables of one value.</summary>
internal static class ScalarWritables
{
    public const string Package = "org.apache.hadoop.io.";

    public static readonly Scalar<int> VInt = Of<int>("VIntWritable", r => r.ReadVInt(), (w, x) => w.WriteVInt(x));
    public static readonly Scalar<long> VLong = Of<long>(
        "VLongWritable", r => r.ReadVLong(), (w, x) => w.WriteVLong(x));
    public static readonly Scalar<NullWritable> Null = Of<NullWritable>("NullWritable", _ => default, (_, _) => { });

    /// <summary>The first of a type is the one that is written, and the first of a class its natural type.</summary>
    public static readonly WritableConverter[] All =
    [
        Of<string>("Text", r => r.ReadText(), (w, x) => w.WriteText(x)),
        Of<int>("IntWritable", r => r.ReadInt32(), (w, x) => w.WriteInt32(x)),
        Of<long>("LongWritable", r => r.ReadInt64(), (w, x) => w.WriteInt64(x)),
        Of<float>("FloatWritable", r => r.ReadSingle(), (w, x) => w.WriteSingle(x)),
        Of<double>("DoubleWritable", r => r.ReadDouble(), (w, x) => w.WriteDouble(x)),
        Of<bool>("BooleanWritable", r => r.ReadBoolean(), (w, x) => w.WriteBoolean(x)),
        Of<sbyte>("ByteWritable", r => (sbyte)r.ReadByte(), (w, x) => w.WriteByte((byte)x)),
        Of<short>("ShortWritable", r => r.ReadInt16(), (w, x) => w.WriteInt16(x)),
        Of<byte[]>("BytesWritable", r => r.ReadBytes(r.ReadInt32()).ToArray(), WriteBytes),
        Null,
        VInt,
        VLong,
    ];

    /// <summary>Classes that are also read as a wider type.</summary>
    public static readonly WritableConverter[] Widening =
    [
        Of<long>("IntWritable", r => r.ReadInt32(), (w, x) => w.WriteInt32(checked((int)x))),
        Of<long>("VIntWritable", r => r.ReadVInt(), (w, x) => w.WriteVInt(checked((int)x))),
        Of<double>("FloatWritable", r => r.ReadSingle(), (w, x) => w.WriteSingle((float)x)),
    ];

    private static Scalar<T> Of<T>(string name, Func<WritableReader, T> read, Action<WritableWriter, T> write) =>
        new(Package + name, read, write);

    private static void WriteBytes(WritableWriter writer, byte[] bytes)
    {
        writer.WriteInt32(bytes.Length);
        writer.WriteBytes(bytes);
    }

    internal sealed class Scalar<T>(string className, Func<WritableReader, T> read, Action<WritableWriter, T> write)
        : WritableConverter<T>(className)
    {
        public override T Read(WritableReader reader) => read(reader);

        public override void Write(WritableWriter writer, T value) => write(writer, value);
    }
}
