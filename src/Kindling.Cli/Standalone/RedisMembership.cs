using Kindling.Cli.Commands;
using Microsoft.Extensions.Hosting;
using Orleans.Clustering.Redis;
using Orleans.Hosting;
using StackExchange.Redis;

namespace Kindling.Cli.Standalone;

/// <summary>
/// The masters' membership table in Redis. It is here so that applications need not carry a Redis client.
/// </summary>
internal static class RedisMembership
{
    public const string PasswordVariable = "KINDLING_REDIS_PASSWORD";

    /// <exception cref="UsageException">The text is no configuration, or holds a password.</exception>
    public static Action<ISiloBuilder> From(string configuration)
    {
        const string Advice = "--redis takes host:port, and further options of StackExchange.Redis after commas.";
        ConfigurationOptions redis;
        try
        {
            redis = ConfigurationOptions.Parse(configuration);
        }
        catch (ArgumentException error)
        {
            throw new UsageException(Advice, error);
        }

        if (redis.Password is not null || configuration.Contains('@'))
            throw new UsageException($"Other users can read a command line. Put the password in {PasswordVariable}.");
        if (redis.EndPoints.Count == 0)
            throw new UsageException(Advice);
        redis.Password = Environment.GetEnvironmentVariable(PasswordVariable);
        return silo => silo.UseRedisClustering(options => options.ConfigurationOptions = redis);
    }

    /// <summary>Faults of the connection are the client's exceptions; only missing data gives Orleans' own.</summary>
    public static bool MeansTableIsGone(Exception error) => error is RedisClusteringException;

    /// <summary>
    /// What to say in place of the client's message, whose advice is for programmers. Null if it has no part in the
    /// error.
    /// </summary>
    public static ToolException? Refusal(Exception? error) => error switch
    {
        null => null,
        RedisConnectionException failure => new(
            $"Redis cannot be reached, or refuses the login ({failure.FailureType}). Start it, or check --redis and "
            + $"the password in {PasswordVariable}.",
            error),
        _ => Refusal(error.InnerException),
    };
}
