using System.Net;
using Amazon.S3.Model;
using Kindling.Configuration;
using Kindling.IO;

namespace Kindling.S3;

/// <summary>
/// A bucket as a file system. A folder is whatever keys start with its name and a slash; an object of just that name
/// stands for an empty one, as in Hadoop.
/// </summary>
internal sealed class S3FileSystem : FileSystem
{
    private readonly string _root;
    private readonly Bucket _bucket;
    private readonly long _blockSize;

    public S3FileSystem(string root, Func<string, string?> settings)
    {
        var name = root[(root.IndexOf(':') + "://".Length)..^1];
        if (name == "" || name.AsSpan().ContainsAny('@', ':'))
        {
            throw new ArgumentException(
                "An S3 path is s3a://bucket/key, with no login or port. Those belong in the settings " +
                $"{HadoopSettings.S3Prefix}access.key, secret.key and endpoint.");
        }

        var (options, policy) = (new S3Options(name, settings), new RetryPolicy($"S3 bucket {name}", settings));
        (_root, _blockSize) = (root, options.BlockSize);
        _bucket = new(name, options, new(options, policy), policy);
    }

    public override FileEntry? Find(string path)
    {
        // Some programs mark a folder with an empty object that lacks the slash. It must not hide the folder's files.
        var length = path == _root ? null : _bucket.Head(Key(path))?.ContentLength;
        if (length is null or 0 && (_bucket.List(Prefix(path), deep: true, pageSize: 1).Any() || path == _root))
            return new(path, IsFolder: true, 0, _blockSize);
        return length is null ? null : new(path, IsFolder: false, length.Value, _blockSize);
    }

    public override IEnumerable<FileEntry> List(string folder)
    {
        var (prefix, exists) = (Prefix(folder), folder == _root);

        // An empty object waits for the end, since a folder of its name, which is listed later, takes its place.
        var empty = new Dictionary<string, FileEntry>();
        foreach (var item in _bucket.List(prefix, deep: false))
        {
            exists = true;
            if (item.Key == prefix)
                continue;
            if (item.Key == "/")
                throw _bucket.Policy.Failure("list its root", "No path can name its keys that start with a slash.");
            var isFolder = item.Key.EndsWith('/');
            var path = _root + (isFolder ? item.Key[..^1] : item.Key);
            var entry = new FileEntry(path, isFolder, item.Length, _blockSize);
            empty.Remove(path);
            if (isFolder || item.Length > 0)
                yield return entry;
            else
                empty[path] = entry;
        }

        foreach (var entry in empty.Values)
            yield return entry;
        if (!exists)
            throw new DirectoryNotFoundException($"The folder {folder} does not exist.");
    }

    public override Stream OpenRead(string path) => _bucket.Head(Key(path)) is { } file
        ? new ObjectStream(_bucket, Key(path), file.ContentLength, file.ETag)
        : throw new FileNotFoundException($"The file {path} does not exist.", path);

    public override Stream Create(string path)
    {
        RefuseIfTaken(path);
        return new SpooledFile(content =>
        {
            if (content.Length > _bucket.Options.PartSize)
            {
                UploadStream.Fill(_bucket, PendingUpload.Start(_bucket, Key(path)), content.CopyTo).Complete(_bucket);
                return;
            }

            var bytes = new byte[content.Length];
            content.ReadExactly(bytes);
            _bucket.Write(Key(path), bytes);
        });
    }

    public override void CreateFolder(string path)
    {
        if (path != _root)
            _bucket.WriteText(Prefix(path), "");
    }

    /// <summary>Copies and deletes, so it is neither quick nor atomic. No commit uses it.</summary>
    public override void Move(string source, string target)
    {
        RefuseIfTaken(target);
        var keys = Find(source) switch
        {
            null => throw new FileNotFoundException($"{source} does not exist.", source),
            { IsFolder: true } => KeysBelow(source).ToList(),
            _ => [Key(source)],
        };
        foreach (var key in keys)
        {
            var copy = new CopyObjectRequest
            {
                SourceBucket = _bucket.Name,
                SourceKey = key,
                DestinationBucket = _bucket.Name,
                DestinationKey = Key(target) + key[Key(source).Length..],
                ServerSideEncryptionMethod = _bucket.Options.Encryption,
                ServerSideEncryptionKeyManagementServiceKeyId = _bucket.Options.KmsKey,
            };
            _bucket.Send($"copy {key}", (s3, token) => s3.CopyObjectAsync(copy, token));
        }

        _bucket.Delete(keys);
    }

    public override void Delete(string path)
    {
        _bucket.Delete(KeysBelow(path));
        if (path != _root && _bucket.Head(Key(path)) is not null)
            _bucket.Delete(Key(path));
    }

    public override OutputCommitter CreateCommitter(OutputFolder output) => new MultipartCommitter(_bucket, output);

    public override void Dispose()
    {
        _bucket.Connection.Dispose();
        base.Dispose();
    }

    private string Key(string path) => path[_root.Length..];

    private string Prefix(string folder) => folder == _root ? "" : Key(folder) + "/";

    private IEnumerable<string> KeysBelow(string folder) =>
        _bucket.List(Prefix(folder), deep: true).Select(item => item.Key);

    private void RefuseIfTaken(string path)
    {
        if (Find(path) is not null)
            throw new IOException($"{path} already exists.");
    }

    /// <summary>The ETag ties every range to the object that was opened.</summary>
    private sealed class ObjectStream(Bucket bucket, string key, long length, string etag)
        : RangedStream(bucket.Policy, key, length)
    {
        protected override async Task<Stream> OpenRangeAsync(long start, long end, CancellationToken token)
        {
            var request = new GetObjectRequest
            {
                BucketName = bucket.Name,
                Key = Path,
                ByteRange = new(start, end - 1),
                EtagToMatch = etag,
            };
            try
            {
                var reply = await bucket.Connection
                    .AttemptAsync($"read {Path}", s3 => s3.GetObjectAsync(request, token)).ConfigureAwait(false);
                if (reply.ETag == etag && (start == 0 || reply.HttpStatusCode == HttpStatusCode.PartialContent))
                    return reply.ResponseStream;
                reply.Dispose();
                throw reply.ETag != etag
                    ? Changed()
                    : bucket.Policy.Failure($"read {Path}", "The server ignores the Range header.");
            }
            catch (IOException failure)
                when (Bucket.Is(failure, HttpStatusCode.PreconditionFailed)
                    || Bucket.Is(failure, HttpStatusCode.NotFound))
            {
                throw Changed();
            }
        }
    }
}
