namespace Kindling.Formats;

/// <summary>Reads dates and times that are stored as counts since 1970.</summary>
/// <param name="TruncatesNanoseconds">Whether digits below .NET's tick are dropped rather than refused.</param>
/// <param name="HasHybridCalendar">Whether Spark 2 wrote the file, in the Julian calendar for old dates.</param>
internal sealed record Temporal(bool TruncatesNanoseconds, bool HasHybridCalendar = false)
{
    public const long Second = 1_000_000_000, Millisecond = 1_000_000, Microsecond = 1_000, Nanosecond = 1;

    private const int EpochDay = 719_162;
    private const long Tick = 100;

    private static readonly DateOnly GregorianStart = new(1582, 10, 15);
    private static readonly DateTime StandardZonesStart = new(1900, 1, 1);

    /// <summary>For a file with this metadata, in which Spark notes its version and calendar.</summary>
    public static Temporal For(FormatOptions options, Func<string, string?> metadata) => new(
        options.TruncateNanoseconds,
        metadata("org.apache.spark.legacyDateTime") is not null
            || metadata("org.apache.spark.legacyINT96") is not null
            || metadata("org.apache.spark.version") is ['1' or '2', '.', ..]);

    /// <summary>A time without a kind counts as UTC, so that the machine's zone changes nothing.</summary>
    public static long UtcTicks(DateTime time) =>
        (time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : time).Ticks;

    public static int Days(DateOnly date) => date.DayNumber - EpochDay;

    /// <summary>The microseconds of a timestamp since 1970, or of a time since midnight, rounded down.</summary>
    public static long Microseconds(object value)
    {
        var ticks = value switch
        {
            TimeOnly time => time.Ticks,
            DateTimeOffset instant => instant.UtcTicks,
            _ => UtcTicks((DateTime)value),
        };
        if (ticks % 10 != 0)
        {
            TaskContext.Current?.Executor.Log.WarnOnce(
                "ticks dropped", "Times are saved in whole microseconds, as Spark and Python keep them. The seventh " +
                $"digit of {ValueText.Of(value)} and of others is dropped.");
        }

        return ticks / 10 - (value is TimeOnly ? 0 : DateTime.UnixEpoch.Ticks / 10);
    }

    public static MismatchException TooFine() => new(
        "a time has digits below 100 nanoseconds, which .NET cannot hold. " +
        "Set the option TruncateNanoseconds to drop them");

    public DateOnly Date(long days)
    {
        if (days < -EpochDay || days > DateOnly.MaxValue.DayNumber - EpochDay)
            throw OutOfRange(days);
        var date = DateOnly.FromDayNumber((int)days + EpochDay);
        return HasHybridCalendar && date < GregorianStart ? throw Ancient(date) : date;
    }

    /// <summary><paramref name="unit"/> is in nanoseconds, here and below.</summary>
    public DateTime Timestamp(Int128 count, long unit, bool isUtc)
    {
        var ticks = Ticks(count, unit) + DateTime.UnixEpoch.Ticks;
        if (ticks < 0 || ticks > DateTime.MaxValue.Ticks)
            throw OutOfRange(count * unit / Second / 86_400);
        var time = new DateTime((long)ticks, isUtc ? DateTimeKind.Utc : DateTimeKind.Unspecified);
        return HasHybridCalendar && time < StandardZonesStart ? throw Ancient(time) : time;
    }

    public TimeOnly Time(long count, long unit) =>
        Ticks(count, unit) is var ticks && ticks >= 0 && ticks < TimeSpan.TicksPerDay
            ? new TimeOnly((long)ticks)
            : throw new MismatchException($"a time of day of {count} is not within a day");

    public TimeSpan Duration(long count, long unit) => Ticks(count, unit) is var ticks && ticks == (long)ticks
        ? new TimeSpan((long)ticks)
        : throw new MismatchException($"a duration of {count} is longer than a TimeSpan holds");

    // The calendar repeats every 400 years.
    private static MismatchException OutOfRange(Int128 days)
    {
        var (cycles, rest) = Int128.DivRem(days, 146_097);
        var year = DateOnly.FromDayNumber(EpochDay + (int)rest).Year + 400 * cycles;
        return new(
            $"a date in the year {ValueText.Of(year)} is out of range: .NET's DateTime holds the years 1 to 9999");
    }

    private static MismatchException Ancient(object value) => new(
        $"the file counts {ValueText.Of(value)} in Spark 2's Julian calendar, where it means another time. " +
        "Write the file again with Spark 3 or later");

    private Int128 Ticks(Int128 count, long unit)
    {
        if (unit >= Tick)
            return count * (unit / Tick);
        var (ticks, rest) = Int128.DivRem(count, Tick);
        return rest == 0 ? ticks : TruncatesNanoseconds ? ticks - (rest < 0 ? 1 : 0) : throw TooFine();
    }
}
