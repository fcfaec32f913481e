using System.Text;
using Kindling.Elasticsearch;

namespace Kindling.Stores.Tests.Elasticsearch;

public sealed class SearchPageTests
{
    [Theory]
    [InlineData(2, null)]
    [InlineData(1, "1 of 2 clusters were not searched in full.")]
    public void A_remote_cluster_that_was_skipped_is_a_defect(int successful, string? expected)
    {
        var body = $$$"""
            {"timed_out": false, "_shards": {"total": 1, "successful": 1, "failed": 0},
             "_clusters": {"total": 2, "successful": {{{successful}}}, "skipped": {{{2 - successful}}}},
             "hits": {"total": {"value": 0}, "hits": []}}
            """;

        Assert.Equal(expected, SearchPage.Of(new(200, Encoding.UTF8.GetBytes(body))).Defect);
    }
}
