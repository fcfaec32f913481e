namespace Kindling.Statistics;

/// <summary>Student's t distribution.</summary>
internal static class StudentT
{
    // Beyond this the distribution is all but normal, and stopping here errs on the wide side.
    private const int MostDegrees = 1000;

    /// <summary>The t for which the range from -t to t has a given probability.</summary>
    public static double Critical(double confidence, long degrees)
    {
        if (confidence >= 1 || degrees < 1)
            return double.PositiveInfinity;
        var n = (int)Math.Min(degrees, MostDegrees);
        var (low, high) = (0.0, Math.PI / 2);
        for (var step = 0; step < 50; step++)
        {
            var middle = (low + high) / 2;
            (low, high) = Within(middle, n) < confidence ? (middle, high) : (low, middle);
        }

        return Math.Sqrt(n) * Math.Tan(low);
    }

    /// <summary>
    /// The probability of |t| below sqrt(n) tan(angle): a finite series (Abramowitz and Stegun, 26.7.3-4).
    /// </summary>
    private static double Within(double angle, int n)
    {
        var (sin, cos) = Math.SinCos(angle);
        var isOdd = int.IsOddInteger(n);
        var (sum, term) = (0.0, isOdd ? cos : 1);
        for (var power = n % 2; power < n - 1; power += 2)
        {
            sum += term;
            term *= cos * cos * (power + 1) / (power + 2);
        }

        return isOdd ? (angle + (sin * sum)) * 2 / Math.PI : sin * sum;
    }
}
