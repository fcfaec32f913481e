using System.Globalization;

namespace Kindling;

/// <summary>An estimate, and bounds that hold the true value with some confidence.</summary>
/// <param name="Mean">The estimate.</param>
/// <param name="Confidence">
/// The chance that the bounds hold: 1 for an exact value, 0 where nothing is known yet.
/// </param>
/// <param name="Low">The lower bound.</param>
/// <param name="High">The upper bound.</param>
public readonly record struct BoundedDouble(double Mean, double Confidence, double Low, double High)
{
    /// <summary>The bounds, as in <c>[9.500, 10.500]</c>.</summary>
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"[{Low:F3}, {High:F3}]");
}
