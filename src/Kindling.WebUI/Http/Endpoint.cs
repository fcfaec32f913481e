using System.Net;
using System.Net.Sockets;

namespace Kindling.WebUI;

/// <summary>Where a server listens, and whom it lets in.</summary>
internal sealed record Endpoint(IPAddress Address, int Port, string? Token)
{
    /// <summary>How many ports after <see cref="Port"/> are tried if it is taken.</summary>
    public int Retries { get; init; }

    /// <summary>Names that it answers to besides its own.</summary>
    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    public bool IsLoopback => IPAddress.IsLoopback(Address);

    public string UrlAt(int port) =>
        Address.Equals(IPAddress.Loopback) ? $"http://127.0.0.1:{port}" : OtherUrlAt(port);

    /// <exception cref="IOException">The address is not this machine's, or the ports are taken.</exception>
    public Socket Listen()
    {
        var last = Port == 0 ? 0 : Math.Min((long)Port + Retries, IPEndPoint.MaxPort);
        for (var port = Port; ; port++)
        {
            Socket? socket = null;
            try
            {
                socket = new(Address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
                if (Address.Equals(IPAddress.IPv6Any))
                    socket.DualMode = true;
                socket.Bind(new IPEndPoint(Address, port));
                socket.Listen();
                return socket;
            }
            catch (SocketException error)
            {
                socket?.Dispose();
                if (error.SocketErrorCode is not (SocketError.AddressAlreadyInUse or SocketError.AccessDenied))
                    throw new IOException($"It cannot listen on {Address}: {error.Message}.", error);
                if (port >= last)
                {
                    var ports = last == Port ? $"The port {Port} of {Address} is" : $"The ports {Port} to {last} are";
                    throw new IOException($"{ports} taken or not allowed. Choose another, or 0 for any.", error);
                }
            }
        }
    }

    /// <summary>A method of its own, which the usual address does not load and compile.</summary>
    private string OtherUrlAt(int port) =>
        Address.Equals(IPAddress.Any) || Address.Equals(IPAddress.IPv6Any)
            ? $"http://{Dns.GetHostName()}:{port}"
            : $"http://{new IPEndPoint(Address, port)}";
}
