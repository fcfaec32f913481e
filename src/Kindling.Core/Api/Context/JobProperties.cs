using Kindling.Scheduling;

namespace Kindling;

/// <summary>
/// Labels and settings for the jobs that the calling code starts from now on. They flow like an
/// <see cref="AsyncLocal{T}"/>: into awaits, new threads and tasks, but not back out of an async method.
/// </summary>
public static class JobProperties
{
    /// <summary>Sets a property that tasks and listeners can read. Null removes it.</summary>
    public static void SetLocalProperty(this SparkContext sc, string key, string? value)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentNullException.ThrowIfNull(key);
        sc.Properties[key] = value;
    }

    /// <summary>A local property, or null.</summary>
    public static string? GetLocalProperty(this SparkContext sc, string key)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentNullException.ThrowIfNull(key);
        return sc.Properties[key];
    }

    /// <summary>Describes the jobs, for people. Null removes the description.</summary>
    public static void SetJobDescription(this SparkContext sc, string? value) =>
        sc.SetLocalProperty(JobProperty.Description, value);

    /// <summary>
    /// Puts the jobs in a group that can be watched and cancelled as one. See <see cref="SetInterruptOnCancel"/>.
    /// </summary>
    public static void SetJobGroup(
        this SparkContext sc, string groupId, string? description, bool interruptOnCancel = false)
    {
        ArgumentNullException.ThrowIfNull(groupId);
        sc.SetLocalProperty(JobProperty.Group, groupId);
        sc.SetJobDescription(description);
        sc.SetInterruptOnCancel(interruptOnCancel);
    }

    /// <summary>Undoes <see cref="SetJobGroup"/>.</summary>
    public static void ClearJobGroup(this SparkContext sc)
    {
        sc.SetLocalProperty(JobProperty.Group, null);
        sc.SetJobDescription(null);
        sc.SetLocalProperty(JobProperty.InterruptOnCancel, null);
    }

    /// <summary>
    /// Whether cancelling also interrupts the tasks' threads, which ends a sleep or a wait with an exception.
    /// Otherwise a task stops between records, or when its code heeds <see cref="TaskContext.CancellationToken"/>.
    /// </summary>
    public static void SetInterruptOnCancel(this SparkContext sc, bool interruptOnCancel) =>
        sc.SetLocalProperty(JobProperty.InterruptOnCancel, interruptOnCancel ? "true" : "false");

    /// <summary>
    /// Adds a tag by which the jobs can be watched and cancelled. It may not be empty or hold a comma.
    /// </summary>
    public static void AddJobTag(this SparkContext sc, string tag) => sc.AddJobTags([CheckTag(tag)]);

    /// <summary>Adds several tags.</summary>
    public static void AddJobTags(this SparkContext sc, IEnumerable<string> tags) =>
        SetTags(sc, sc.GetJobTags().Union(CheckTags(tags)));

    /// <summary>Removes a tag, if it is set.</summary>
    public static void RemoveJobTag(this SparkContext sc, string tag) => sc.RemoveJobTags([CheckTag(tag)]);

    /// <summary>Removes several tags.</summary>
    public static void RemoveJobTags(this SparkContext sc, IEnumerable<string> tags) =>
        SetTags(sc, sc.GetJobTags().Except(CheckTags(tags)));

    /// <summary>The tags that are set.</summary>
    public static IReadOnlySet<string> GetJobTags(this SparkContext sc)
    {
        ArgumentNullException.ThrowIfNull(sc);
        return TagsOf(sc.Properties.Current).ToHashSet();
    }

    /// <summary>Removes all tags.</summary>
    public static void ClearJobTags(this SparkContext sc) => SetTags(sc, []);

    /// <summary>Names new RDDs and jobs with this text, in place of the operator, file and line.</summary>
    public static void SetCallSite(this SparkContext sc, string shortCallSite)
    {
        ArgumentException.ThrowIfNullOrEmpty(shortCallSite);
        sc.SetLocalProperty(JobProperty.CallSite, shortCallSite);
    }

    /// <summary>Undoes <see cref="SetCallSite"/>.</summary>
    public static void ClearCallSite(this SparkContext sc) => sc.SetLocalProperty(JobProperty.CallSite, null);

    internal static string[] TagsOf(IReadOnlyDictionary<string, string> properties) =>
        properties.GetValueOrDefault(JobProperty.Tags)?.Split(',', StringSplitOptions.RemoveEmptyEntries) ?? [];

    internal static string CheckTag(string tag)
    {
        ArgumentException.ThrowIfNullOrEmpty(tag);
        return tag.Contains(',')
            ? throw new ArgumentException(
                $"The tag '{tag}' holds a comma, which separates tags. Add each on its own.", nameof(tag))
            : tag;
    }

    private static IEnumerable<string> CheckTags(IEnumerable<string> tags)
    {
        ArgumentNullException.ThrowIfNull(tags);
        return tags.Select(CheckTag);
    }

    private static void SetTags(SparkContext sc, IEnumerable<string> tags) =>
        sc.SetLocalProperty(JobProperty.Tags, string.Join(',', tags) is { Length: > 0 } text ? text : null);
}
