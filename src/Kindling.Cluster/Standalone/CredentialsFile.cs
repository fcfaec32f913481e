using System.Net;
using System.Text;
using Kindling.Configuration;

namespace Kindling.Cluster.Standalone;

/// <summary>The credentials of a standalone cluster, and the file that they came from.</summary>
internal sealed record CredentialsFile(string Location, Credentials Credentials)
{
    public const string Variable = "KINDLING_CREDENTIALS";

    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private const int MostBytes = 64 << 10;
    private const int LockAttempts = 200;

    /// <summary>
    /// Those in the file that was given or that the variable names; else, if all the hosts are loopback addresses, the
    /// user's own, which are made now if need be.
    /// </summary>
    /// <exception cref="IOException">
    /// A host needs credentials and none were given, or the file is not in order.
    /// </exception>
    public static CredentialsFile For(string? given, IEnumerable<string> hosts)
    {
        if ((given ?? Environment.GetEnvironmentVariable(Variable)) is { Length: > 0 } path)
            return Read(path);
        if (hosts.FirstOrDefault(host => !IPAddress.IsLoopback(Addresses.Resolve(host))) is { } remote)
        {
            throw new IOException(
                $"{remote} is not a loopback address, so the cluster's credentials are needed. Create them once with "
                + $"'kindling credentials FILE', and name that file with --credentials, {Variable} or the "
                + $"setting {StandaloneSettings.Credentials.Key}.");
        }

        return OfUser(HomeFolder.Location);
    }

    /// <summary>The user's own credentials, for clusters on the loopback address.</summary>
    public static CredentialsFile OfUser(string home)
    {
        var path = Path.Join(PrivateFolder(home), "loopback.pem");

        // The lock makes a master and a worker that start at once agree on one key.
        using var file = OnceUnlocked(() => Open(path, FileMode.OpenOrCreate, FileAccess.ReadWrite));
        if (file.Length == 0)
            file.Write(Encoding.UTF8.GetBytes(Credentials.Create().Text));
        file.Position = 0;
        return Read(file);
    }

    /// <summary>Writes new credentials to a file that does not exist yet.</summary>
    public static void Create(string path)
    {
        if (Path.Exists(path))
            throw new IOException(
                $"{path} exists. A cluster may be using it, so delete it first or choose another name.");
        if (Path.GetDirectoryName(Path.GetFullPath(path)) is var folder && !Directory.Exists(folder))
            throw new IOException($"The folder {folder} does not exist. Create it first.");
        using var file = Open(path, FileMode.CreateNew, FileAccess.Write);
        file.Write(Encoding.UTF8.GetBytes(Credentials.Create().Text));
    }

    /// <summary>Makes a folder that only its owner can enter, unless it exists.</summary>
    public static string PrivateFolder(string path) =>
        (OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(path)
            : Directory.CreateDirectory(path, OwnerOnly | UnixFileMode.UserExecute)).FullName;

    private static FileStream Open(string path, FileMode mode, FileAccess access)
    {
        var options = new FileStreamOptions { Mode = mode, Access = access, Share = FileShare.None };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = OwnerOnly;
        return new(path, options);
    }

    private static CredentialsFile Read(string path)
    {
        if (path.Contains("-----BEGIN", StringComparison.Ordinal))
            throw new RefusedException("Name the file that holds the credentials. Do not give its content.");
        if (Directory.Exists(path))
            throw new RefusedException($"{path} is a folder. Name the credentials file itself.");
        if (!File.Exists(path))
            throw new RefusedException($"The credentials file {path} does not exist.");
        using var file = OnceUnlocked(() => File.OpenRead(path));
        return Read(file);
    }

    private static FileStream OnceUnlocked(Func<FileStream> open)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return open();
            }
            catch (IOException) when (attempt < LockAttempts)
            {
                Thread.Sleep(50);
            }
        }
    }

    private static CredentialsFile Read(FileStream file)
    {
        if (!OperatingSystem.IsWindows()
            && (File.GetUnixFileMode(file.SafeFileHandle) & (UnixFileMode.OtherRead | UnixFileMode.OtherWrite)) != 0)
        {
            throw new RefusedException(
                $"The credentials file {file.Name} is open to every user of this machine. Run: chmod 600 {file.Name}");
        }

        var bytes = new byte[MostBytes];
        var length = file.ReadAtLeast(bytes, MostBytes, throwOnEndOfStream: false);

        // Windows PowerShell copies text as UTF-16, with a byte-order mark.
        using var text = new StreamReader(new MemoryStream(bytes, 0, length));
        try
        {
            return new(file.Name, Credentials.Parse(text.ReadToEnd()));
        }
        catch (InvalidDataException error)
        {
            throw new RefusedException(
                $"{file.Name} is no credentials file. {error.Message} Copy the whole file that 'kindling credentials' "
                + "wrote.",
                error);
        }
    }
}

/// <summary>Credentials are missing or wrong, so another try has no point.</summary>
internal sealed class RefusedException(string message, Exception? cause = null) : IOException(message, cause);
