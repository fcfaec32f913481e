using Kindling.IO;
using Kindling.S3;

namespace Kindling.Stores.Tests.S3;

[Collection(nameof(Moto)), Trait("Category", "Slow")]
public sealed class S3RequestTests(Moto moto) : S3Test(moto)
{
    [Fact]
    public void More_than_a_thousand_objects_are_listed_globbed_and_deleted()
    {
        var prefix = Folder["many"][$"s3a://{Moto.Bucket}/".Length..];
        Concurrently.Each([.. Enumerable.Range(0, 1050)], i => Server.Client
            .PutObjectAsync(new() { BucketName = Moto.Bucket, Key = $"{prefix}/{i:D4}", ContentBody = $"{i}" })
            .GetAwaiter().GetResult());

        Assert.Equal(1050, Folder.Sc.BinaryFiles(Folder["many"]).Count());
        Assert.Equal(["49", "1049"], Folder.Sc.TextFile(Folder["m*/?049"].Replace("s3a:", "s3:"), 1).Collect());
        Folder.Files.Delete(Folder["many"]);
        Assert.Empty(Folder.Names());
    }

    [Fact]
    public void An_empty_object_does_not_hide_the_folder_of_its_name()
    {
        Folder.WriteBytes("logs", 0);
        Folder.WriteBytes("empty", 0);
        Folder.Files.Write(Folder["logs/a"], file => file.Write("line"u8));

        Assert.All(
            ["logs", "logs/*", "l*", "*/a"],
            path => Assert.Equal(["line"], Folder.Sc.TextFile(Folder[path]).Collect()));
        Assert.Empty(Folder.Sc.TextFile(Folder["empty"]).Collect());
    }

    [Fact]
    public void A_read_goes_on_from_where_its_connection_was_dropped()
    {
        using var proxy = new TcpProxy(Gateway.Port);
        Folder.Settings[Moto.Prefix + "endpoint"] = $"http://127.0.0.1:{proxy.Port}";
        var bytes = Folder.WriteBytes("large", 2_000_000);

        // More drops than retries: each makes progress.
        proxy.DropAfter(200_000, times: 6);
        Folder.AssertHolds("large", bytes);

        Assert.Equal(6, proxy.Drops);
        Assert.Distinct(Gateway.Seen.Select(request => request.Headers.GetValueOrDefault("range")).OfType<string>());
    }

    [Fact]
    public void A_reply_that_stalls_times_out_and_is_asked_for_again()
    {
        var bytes = Folder.WriteBytes("file", 1000);
        Folder.Settings["kindling.store.timeout"] = "1s";
        Folder.Settings["kindling.store.maxRetries"] = "50";
        Gateway.Spoil(request => request.Headers.Range.Count > 0, times: 1, answer: async http =>
        {
            (http.Response.StatusCode, http.Response.ContentLength) = (206, 1000);
            http.Response.Headers.ETag = http.Request.Headers.IfMatch;
            await http.Response.Body.WriteAsync(bytes.AsMemory(0, 10));
            await Task.Delay(Timeout.Infinite, http.RequestAborted);
        });

        using var file = Folder.Open(Folder.Root).OpenRead(Folder["file"]);
        var read = new byte[1000];
        file.ReadExactly(read);

        Assert.Equal(bytes, read);
    }

    [Fact]
    public void Every_request_outlives_being_throttled_once()
    {
        var refused = new System.Collections.Concurrent.ConcurrentDictionary<string, int>();
        Gateway.Spoil(
            request => refused.AddOrUpdate(
                request.Method + HttpStandIn.RawTarget(request.HttpContext), 1, (_, n) => n + 1) == 1,
            http => S3Gateway.Refuse(http, 503, "SlowDown"));

        Folder.Sc.Range(0, 1000, numSlices: 2).SaveAsTextFile(Folder["out"]);

        Assert.Equal(1000, Folder.Sc.TextFile(Folder["out"]).Count());
        Assert.Equal(["out"], Folder.Names());
    }

    [Theory]
    [InlineData(503, "SlowDown", "Gave up after 4 attempts")]
    [InlineData(403, "AccessDenied", "cannot list")]
    public void An_error_names_the_bucket_and_the_cause_and_no_secret(int status, string code, string expected)
    {
        Gateway.Spoil(request => request.Method == "GET", http => S3Gateway.Refuse(http, status, code));

        var error = Assert.Throws<SparkException>(() => Folder.Sc.TextFile(Folder["in"]).Count());

        Assert.All(["S3 bucket kindling", $"{status} {code}", expected], part => Assert.Contains(part, error.Message));
        Assert.DoesNotContain(Moto.Secret, error.ToString());
    }

    [Fact]
    public void A_missing_bucket_is_named() => Assert.Matches(
        "S3 bucket absent: .* NoSuchBucket",
        Assert.Throws<SparkException>(() => Folder.Sc.TextFile("s3a://absent/a").Count()).Message);

    [Theory]
    [InlineData("<ListBucketResult><IsTruncated>true</IsTruncated></ListBucketResult>")]
    [InlineData("<ListBucketResult><IsTruncated>false</IsTruncated><Contents><Key>a")]
    [InlineData("<html><body>Welcome</body></html>")]
    public void A_list_that_is_not_whole_is_an_error(string body)
    {
        Gateway.Spoil(
            request => request.Method == "GET", http => HttpStandIn.Reply(http, 200, body, "application/xml"));

        Assert.Contains("cannot list", Assert.Throws<IOException>(() => Folder.Names()).Message);
    }

    [Fact]
    public void A_bucket_in_another_region_is_followed_there()
    {
        Gateway.Spoil(request => !$"{request.Headers.Authorization}".Contains("/eu-north-1/"), http =>
        {
            http.Response.Headers["x-amz-bucket-region"] = "eu-north-1";
            return S3Gateway.Refuse(http, 301, "PermanentRedirect");
        });

        Folder.AssertHolds("file", Folder.WriteBytes("file", 10));
    }

    [Theory]
    [InlineData("bucket.kindling.access.key=own session.token=t", "Credential=own/", "t")]
    [InlineData("access.key= secret.key=", "Credential=from-environment/", null)]
    [InlineData("aws.credentials.provider=org.apache.hadoop.fs.s3a.AnonymousAWSCredentialsProvider", null, null)]
    public void Credentials_come_from_the_settings_or_else_the_standard_chain(string set, string? signer, string? token)
    {
        foreach (var setting in set.Split(' '))
            Folder.Settings[Moto.Prefix + setting.Split('=')[0]] = setting.Split('=')[1];

        Assert.Empty(Folder.Names());

        var headers = Gateway.Seen.Last().Headers;
        Assert.Equal(token, headers.GetValueOrDefault("x-amz-security-token"));
        Assert.Equal(signer is not null, headers.TryGetValue("authorization", out var signature));
        Assert.Contains(signer ?? "", signature ?? "");
    }

    [Fact]
    public void Everything_that_is_written_is_encrypted_as_asked()
    {
        Folder.Settings[Moto.Prefix + "server-side-encryption-algorithm"] = "SSE-KMS";
        Folder.Settings[Moto.Prefix + "encryption.key"] = "alias/mine";
        Gateway.Seen.Clear();

        Folder.Sc.Parallelize([1], 1).SaveAsTextFile(Folder["out"]);

        var writes = Gateway.Seen.Where(request => request.Target.EndsWith("?uploads", StringComparison.Ordinal)
            || (request.Method == "PUT" && !request.Target.Contains("partNumber")));
        Assert.Equal(
            ["aws:kms alias/mine"],
            writes.Select(request => request.Headers["x-amz-server-side-encryption"] + " "
                + request.Headers["x-amz-server-side-encryption-aws-kms-key-id"]).Distinct());
    }

    [Theory]
    [InlineData("encryption.algorithm", "SSE-C", "must be AES256")]
    [InlineData("multipart.size", "1m", "from 5m to 1g")]
    [InlineData("secret.key", "", "Set both")]
    [InlineData("endpoint", "http://me:hunter2@127.0.0.1:1", "without a login")]
    [InlineData(
        "aws.credentials.provider", "org.apache.hadoop.fs.s3a.auth.AssumedRoleCredentialProvider", "AWS_PROFILE")]
    public void A_setting_that_cannot_be_honoured_is_refused_before_any_task(string key, string value, string expected)
    {
        Folder.Settings[Moto.Prefix + key] = value;

        var error = Assert.Throws<SparkException>(() => Folder.Sc.Parallelize([1]).SaveAsTextFile(Folder["out"]));

        Assert.Matches($"cannot start.*{expected}", error.Message);
        Assert.DoesNotContain("hunter2", error.ToString());
    }

    [Fact]
    public void A_login_in_a_path_is_refused_and_not_repeated()
    {
        var lines = Folder.Sc.TextFile("s3a://me:hunter2@kindling/a");

        Assert.DoesNotContain("hunter2", lines.Name + Assert.Throws<SparkException>(() => lines.Count()));
    }

    [Theory]
    [InlineData(501, "<Error><Code>NotImplemented</Code></Error>")]
    [InlineData(200, "<DeleteResult><Error><Key>KEY/a</Key><Code>InternalError</Code></Error>" +
        "<Error><Key>KEY/b</Key><Code>InternalError</Code></Error></DeleteResult>")]
    public void Keys_that_a_bulk_delete_leaves_are_deleted_one_by_one(int status, string body)
    {
        Folder.WriteBytes("old/a", 1);
        Folder.WriteBytes("old/b", 1);
        var key = Folder["old"][Paths.Root(Folder.Root).Length..];
        Gateway.Spoil(
            request => request.Query.ContainsKey("delete"),
            http => HttpStandIn.Reply(http, status, body.Replace("KEY", key), "application/xml"));

        Folder.Files.Delete(Folder["old"]);

        Assert.Empty(Folder.Names());
    }
}
