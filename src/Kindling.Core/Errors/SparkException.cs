namespace Kindling;

/// <summary>
/// A job failed or was cancelled. Where user code threw, <see cref="Exception.InnerException"/> is its exception.
/// </summary>
public class SparkException : Exception
{
    /// <summary>Creates an exception with the default message.</summary>
    public SparkException()
    {
    }

    /// <summary>Creates an exception with a message.</summary>
    public SparkException(string message)
        : base(message)
    {
    }

    /// <summary>Creates an exception with a message and its cause.</summary>
    public SparkException(string message, Exception? innerException)
        : base(message, innerException)
    {
    }
}
