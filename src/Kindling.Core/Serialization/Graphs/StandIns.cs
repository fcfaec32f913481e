using System.Globalization;
using System.Reflection;
using System.Text;
using System.Text.RegularExpressions;

namespace Kindling.Serialization;

/// <summary>The types of .NET whose fields cannot, or should not, be copied one by one.</summary>
internal enum Substitute
{
    None,
    Assembly,
    CodePage,
    CompareInfo,
    Console,
    Culture,
    JsonOptions,
    Lock,
    Random,
    Regex,
    TimeZone,
    Uri,
    XmlName,
}

/// <summary>
/// Describes such an object by what makes it again. Only the nested classes name types of other assemblies, so those
/// are not loaded before a program uses them.
/// </summary>
internal static class StandIns
{
    /// <summary>The kind of stand-in for <paramref name="type"/>, judged by one of its bases or itself.</summary>
    public static Substitute KindOf(Type level, Type type) => level.Namespace switch
    {
        "System" when level.Name == "TimeZoneInfo" => Substitute.TimeZone,
        "System.IO" when level.Name == "TextWriter" => Substitute.Console,
        "System.Reflection" when level.Name == "Assembly" => Substitute.Assembly,
        "System.Text" when level.Name == "EncodingNLS" => Substitute.CodePage,
        _ when level != type => Substitute.None,
        "System" when level.Name == "Random" => Substitute.Random,
        "System" when level.Name == "Uri" => Substitute.Uri,
        "System.Globalization" when level.Name == "CompareInfo" => Substitute.CompareInfo,
        "System.Globalization" when level.Name == "CultureInfo" => Substitute.Culture,
        "System.Text.Json" when level.Name == "JsonSerializerOptions" => Substitute.JsonOptions,
        "System.Text.RegularExpressions" when level.Name == "Regex" => Substitute.Regex,
        "System.Threading" when level.Name == "Lock" => Substitute.Lock,
        "System.Xml.Linq" when level.Name is "XName" or "XNamespace" => Substitute.XmlName,
        _ => Substitute.None,
    };

    /// <summary>The stand-in for a value, or null if this one is treated like any other object.</summary>
    /// <param name="kind">What <see cref="KindOf"/> said of the value's type.</param>
    /// <param name="value">The object to describe.</param>
    /// <param name="shared">An immutable equal of the value that the tasks of this process can use as it is.</param>
    public static object? For(Substitute kind, object value, out object? shared)
    {
        shared = kind is Substitute.Regex or Substitute.TimeZone or Substitute.Uri ? value : null;
        return kind switch
        {
            Substitute.Assembly => new Named(kind, ((Assembly)value).FullName!),
            Substitute.CodePage => new CodePage((Encoding)value),
            Substitute.CompareInfo => new Named(kind, ((CompareInfo)value).Name),
            Substitute.Console => StandardStream.For(value),
            Substitute.Culture => IsCached((CultureInfo)value) ? new Named(kind, ((CultureInfo)value).Name) : null,
            Substitute.JsonOptions => JsonOptionsStandIn.For(value, out shared),
            Substitute.Lock => new Named(kind, ""),

            // Copies of one unseeded generator would give every task the same "random" numbers.
            Substitute.Random => IsUnseeded(value) ? new Named(kind, "") : null,
            Substitute.Regex => new Pattern(value),
            Substitute.TimeZone => ReferenceEquals(value, TimeZoneInfo.Local) ? new LocalZone() : value,
            Substitute.Uri => new Address(value),
            _ => new XmlName(value),
        };
    }

    /// <summary>What one task gets of a shared value.</summary>
    public static object ForTask(object shared) =>
        Shape.Of(shared.GetType()).Substitute == Substitute.Regex ? WithOwnMatcher(shared) : shared;

    // A Regex keeps one matcher for reuse, which threads would fight over. A clone shares the compiled code only.
    private static object WithOwnMatcher(object regex)
    {
        if (regex.GetType().GetField("_runner", Shape.DeclaredInstance) is not { } matcher)
            return regex;
        var clone = Clone(regex);
        matcher.SetValue(clone, null);
        return clone;
    }

    private static object Clone(object value) =>
        typeof(object).GetMethod(nameof(MemberwiseClone), Shape.DeclaredInstance)!.Invoke(value, null)!;

    private static bool IsUnseeded(object random) =>
        typeof(Random).GetField("_impl", Shape.DeclaredInstance)?.GetValue(random)?.GetType().Name == "XoshiroImpl";

    private static bool IsCached(CultureInfo culture) =>
        culture.IsReadOnly && ReferenceEquals(culture, CultureInfo.GetCultureInfo(culture.Name));

    private sealed class Named(Substitute kind, string name) : IArrives
    {
        private static Type LockType => typeof(Lock);

        public object Unpack(object? environment) => kind switch
        {
            Substitute.Assembly => Assembly.Load(name),
            Substitute.CompareInfo => CompareInfo.GetCompareInfo(name),
            Substitute.Culture => CultureInfo.GetCultureInfo(name),
            Substitute.Lock => Activator.CreateInstance(LockType)!,
            _ => new Random(),
        };
    }

    private sealed class StandardStream(bool isError) : IArrives
    {
        public static StandardStream? For(object writer) =>
            writer == Console.Out ? new(isError: false) : writer == Console.Error ? new(isError: true) : null;

        public object Unpack(object? environment) => isError ? Console.Error : Console.Out;
    }

    /// <summary>An encoding that keeps its tables in native memory. Its default fallbacks point back at it.</summary>
    private sealed class CodePage(Encoding encoding) : IArrives
    {
        private readonly int _number = encoding.CodePage;
        private readonly EncoderFallback? _encoder = IfChosen(encoding.EncoderFallback);
        private readonly DecoderFallback? _decoder = IfChosen(encoding.DecoderFallback);

        public object Unpack(object? environment)
        {
            var provider = CodePagesEncodingProvider.Instance;
            var plain = provider.GetEncoding(_number)!;
            return _encoder is null && _decoder is null
                ? plain
                : provider.GetEncoding(_number, _encoder ?? plain.EncoderFallback, _decoder ?? plain.DecoderFallback)!;
        }

        private static T? IfChosen<T>(T fallback)
            where T : class => fallback.GetType().Name.Contains("BestFit", StringComparison.Ordinal) ? null : fallback;
    }

    private sealed class Pattern(object regex) : IArrives
    {
        private readonly string _text = regex.ToString()!;
        private readonly int _options = (int)((Regex)regex).Options;
        private readonly TimeSpan _timeout = ((Regex)regex).MatchTimeout;

        // Which letters match when case is ignored depends on the culture under which a Regex is built.
        private readonly string _culture = CultureInfo.CurrentCulture.Name;

        public object Unpack(object? environment)
        {
            var before = CultureInfo.CurrentCulture;
            CultureInfo.CurrentCulture = CultureInfo.GetCultureInfo(_culture);
            try
            {
                return new Regex(_text, (RegexOptions)_options, _timeout);
            }
            finally
            {
                CultureInfo.CurrentCulture = before;
            }
        }
    }

    /// <summary>The driver's zone, which is the local one only where the rules are the same.</summary>
    private sealed class LocalZone : IArrives
    {
        private readonly TimeZoneInfo _zone = (TimeZoneInfo)Clone(TimeZoneInfo.Local);

        public object Unpack(object? environment) => _zone.Equals(TimeZoneInfo.Local) ? TimeZoneInfo.Local : _zone;
    }

    private sealed class Address(object uri) : IArrives
    {
        private readonly string _text = ((Uri)uri).OriginalString;
        private readonly bool _isAbsolute = ((Uri)uri).IsAbsoluteUri;

        public object Unpack(object? environment) => new Uri(_text, _isAbsolute ? UriKind.Absolute : UriKind.Relative);
    }

    /// <summary>An XName or XNamespace. They are interned, and compared by reference.</summary>
    private sealed class XmlName(object name) : IArrives
    {
        private readonly Type _type = name.GetType();
        private readonly string _text = name.ToString()!;

        public object Unpack(object? environment) => _type.GetMethod("Get", [typeof(string)])!.Invoke(null, [_text])!;
    }
}
