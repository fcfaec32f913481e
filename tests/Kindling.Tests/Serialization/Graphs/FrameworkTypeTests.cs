using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using System.Xml.Linq;
using Kindling.Serialization;
using Microsoft.Extensions.Logging.Abstractions;
using static Kindling.Tests.Serialization.Graphs.Trip;

namespace Kindling.Tests.Serialization.Graphs;

public partial class FrameworkTypeTests
{
    [Fact]
    public void Singletons_keep_their_identity()
    {
        object[] singletons =
        [
            EqualityComparer<string>.Default, EqualityComparer<(int, string)>.Default, Comparer<int>.Default,
            StringComparer.Ordinal, StringComparer.OrdinalIgnoreCase, StringComparer.InvariantCulture, DBNull.Value,
            ReferenceEqualityComparer.Instance, CultureInfo.InvariantCulture, Encoding.UTF8, Encoding.Unicode,
            Encoding.Latin1, TimeZoneInfo.Utc, TimeZoneInfo.Local, Random.Shared, Stream.Null, Console.Out, Digits(),
            NullLogger.Instance, TimeProvider.System, typeof(int).Assembly, XName.Get("a", "urn:b"), Suit.Hearts,
            JsonNamingPolicy.CamelCase, Generated.Default, System.Buffers.ArrayPool<byte>.Shared,
        ];

        Assert.All(singletons, singleton => Assert.Same(singleton, ByBytes(singleton)));
    }

    [Fact]
    public void A_users_static_object_that_can_change_is_copied() =>
        Assert.NotSame(Tally.Global, ToTask(Tally.Global));

    [Fact]
    public void Cultures_keep_their_formats_and_their_order()
    {
        var custom = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        custom.NumberFormat.NumberDecimalSeparator = "!";
        custom.DateTimeFormat.ShortDatePattern = "yyyy";
        var comparer = StringComparer.Create(custom, ignoreCase: true);

        Assert.Equal("1!5 2020", string.Format(ByBytes(custom), "{0} {1:d}", 1.5, new DateTime(2020, 1, 2)));
        Assert.True(ByBytes(comparer).Equals("a", "A"));
        Assert.Equal(CultureInfo.CurrentCulture, ByBytes(CultureInfo.CurrentCulture));
        Assert.All(CultureInfo.GetCultures(CultureTypes.SpecificCultures).Take(3), culture =>
        {
            Assert.Equal(DateTime.UnixEpoch.ToString(culture), DateTime.UnixEpoch.ToString(ByBytes(culture)));
            var cached = CultureInfo.GetCultureInfo(culture.Name);
            Assert.Same(cached, ByBytes(cached));
        });
    }

    [Fact]
    public void Encodings_keep_their_tables_and_fallbacks()
    {
        var pages = CodePagesEncodingProvider.Instance;
        var strict = pages.GetEncoding(1252, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)!;

        Assert.Equal("한", ByBytes(pages.GetEncoding(949)!).GetString([0xC7, 0xD1]));
        Assert.Throws<EncoderFallbackException>(() => ByBytes(strict).GetBytes("한"));
        Assert.Throws<DecoderFallbackException>(() => ByBytes(new UTF8Encoding(false, true)).GetString([0xFF]));
    }

    [Theory]
    [InlineData(RegexOptions.None)]
    [InlineData(RegexOptions.Compiled)]
    [InlineData(RegexOptions.NonBacktracking)]
    public void A_regex_is_built_once_and_not_for_each_task(RegexOptions options)
    {
        var regex = new Regex("(?<word>a+)b", options | RegexOptions.IgnoreCase, TimeSpan.FromMinutes(1));
        var remote = new PackedGraph(ObjectGraph.Pack(regex).Bytes);

        Regex[] copies = [ToTask(regex), (Regex)remote.Unpack(null), (Regex)remote.Unpack(null)];

        Assert.All(copies, copy => Assert.Equal("aA", copy.Match("xaAB").Groups["word"].Value));
        Assert.All(copies, copy => Assert.Equal(regex.MatchTimeout, copy.MatchTimeout));
        Assert.Same(CodeOf(regex), CodeOf(copies[0]));
        Assert.Same(CodeOf(copies[1]), CodeOf(copies[2]));

        static object CodeOf(Regex regex) =>
            typeof(Regex).GetField("factory", Shape.DeclaredInstance)!.GetValue(regex)!;
    }

    [Fact]
    public void A_seeded_generator_goes_on_in_each_task_and_an_unseeded_one_differs()
    {
        var seeded = new Random(7);
        seeded.Next();
        var unseeded = ObjectGraph.Pack(new Random());

        Assert.Equal(ByBytes(seeded).NextInt64(), seeded.NextInt64());
        Assert.NotEqual(((Random)unseeded.Unpack(null)).NextInt64(), ((Random)unseeded.Unpack(null)).NextInt64());
    }

    [Fact]
    public void Json_options_keep_their_settings_and_are_shared_by_the_tasks_of_a_process()
    {
        var options = new JsonSerializerOptions(JsonSerializerDefaults.Web)
        {
            Converters = { new JsonStringEnumConverter() },
            Encoder = JavaScriptEncoder.Create(UnicodeRanges.All),
        };
        var value = new { Day = DayOfWeek.Friday, Text = "é" };
        const string Expected = """{"day":"Friday","text":"é"}""";
        var packed = ObjectGraph.Pack(options);

        Assert.Same(packed.Unpack(null), packed.Unpack(null));
        Assert.False(options.IsReadOnly);
        Assert.Equal(Expected, JsonSerializer.Serialize(value, ByBytes(options)));
        Assert.Equal(Expected, JsonSerializer.Serialize(value, options));
        Assert.Equal(Expected, JsonSerializer.Serialize(value, ByBytes(options)));
        Assert.Equal("[1]", JsonSerializer.Serialize(new[] { 1 }, ByBytes(JsonSerializerOptions.Web)));
        Assert.Equal("[1]", JsonSerializer.Serialize(new[] { 1 }, ByBytes(Generated.Default.Options)));
        Assert.Equal("[1]", JsonSerializer.Serialize([1], ByBytes(Generated.Default.Int32Array)));
    }

    [Fact]
    public void Other_common_types_work()
    {
        var zone = TimeZoneInfo.CreateCustomTimeZone("Test", TimeSpan.FromHours(3), "Test", "Test");
        var uri = new Uri("https://example.org/a%20b?q=1");
        var n = 4;
        var lazy = new Lazy<int>(() => n);
        using var document = JsonDocument.Parse("""{"a":[1]}""");

        Assert.Equal(zone, ByBytes(zone));
        Assert.Equal([uri, uri], ByBytes(new[] { uri, uri }));
        Assert.Equal(4, ByBytes(lazy).Value);
        Assert.False(lazy.IsValueCreated);
        Assert.Equal("b", ByBytes(XElement.Parse("<r><a>b</a></r>")).Element("a")!.Value);
        Assert.Equal("ab", ByBytes(new StringBuilder("a")).Append('b').ToString());
        Assert.Equal(1, ByBytes(document.RootElement).GetProperty("a")[0].GetInt32());
        Assert.True(ByBytes(System.Buffers.SearchValues.Create("xy")).Contains('y'));
        Assert.False(ByBytes(CancellationToken.None).CanBeCanceled);
    }

    [Fact]
    public void A_lock_arrives_free()
    {
        var gate = new Lock();
        lock (gate)
            Assert.False(ByBytes(new[] { gate })[0].IsHeldByCurrentThread);
    }

    [GeneratedRegex(@"\d+")]
    private static partial Regex Digits();

    [JsonSerializable(typeof(int[]))]
    private sealed partial class Generated : JsonSerializerContext;

    private sealed class Suit(string name)
    {
        public static readonly Suit Hearts = new("hearts");

        public string Name { get; } = name;
    }

    private sealed class Tally
    {
        public static readonly Tally Global = new();

        public int Count { get; set; }
    }
}
