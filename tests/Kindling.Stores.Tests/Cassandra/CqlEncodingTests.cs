using Kindling.Cassandra;

namespace Kindling.Stores.Tests.Cassandra;

public sealed class CqlEncodingTests
{
    [Theory]
    [InlineData("10.0.0.1", "0A000001")]
    [InlineData("2001:DB8:0::1", "20010DB8000000000000000000000001")]
    [InlineData("192.168.001.010", null)]
    [InlineData("10.1", null)]
    [InlineData("404", null)]
    [InlineData("[::1]:80", null)]
    [InlineData("fe80::1%2", null)]
    public void An_address_is_saved_only_if_its_text_has_one_meaning_and_nothing_more(string text, string? expected)
    {
        string Encoded() => Convert.ToHexString(CqlEncoding.Encode(text, new(CqlKind.Inet))!);

        if (expected is null)
            Assert.Contains("IP address", Assert.ThrowsAny<Exception>(Encoded).Message);
        else
            Assert.Equal(expected, Encoded());
    }
}
