using System.Numerics;

namespace Kindling.Statistics;

/// <summary>
/// A HyperLogLog++ sketch of 64-bit hashes (Heule, Nunkesser and Hall, 2013): a list at a high precision while that
/// is the smaller form, then 2^precision registers. In place of the paper's tables of bias it uses Ertl's estimator
/// ("New cardinality estimation algorithms for HyperLogLog sketches", 2017). The order of the hashes never matters.
/// </summary>
internal sealed class HyperLogLog(int precision, int sparsePrecision)
{
    public const int LeastPrecision = 4;
    public const int MostPrecision = 30;
    public const int MostSparsePrecision = 32;

    // Each sparse register is kept as its smallest hash, which is the one of the highest rank.
    private ulong[] _hashes = [];
    private int _count;
    private byte[]? _registers;

    private int MostHashes => (1 << precision) / sizeof(ulong);

    public HyperLogLog Add(ulong hash)
    {
        if (_registers is null && _count == _hashes.Length)
            MakeRoom();
        if (_registers is { } registers)
        {
            var rank = Math.Min(BitOperations.LeadingZeroCount(hash << precision), 64 - precision) + 1;
            ref var register = ref registers[hash >> (64 - precision)];
            if (rank > register)
                register = (byte)rank;
        }
        else
        {
            _hashes[_count++] = hash;
        }

        return this;
    }

    /// <summary>Adds a sketch of the same precisions.</summary>
    public HyperLogLog Merge(HyperLogLog other)
    {
        foreach (var hash in other._hashes.AsSpan(0, other._count))
            Add(hash);
        if (other._registers is { } theirs)
        {
            var ours = _registers ?? ToRegisters();
            for (var i = 0; i < ours.Length; i++)
                ours[i] = Math.Max(ours[i], theirs[i]);
        }

        return this;
    }

    public long Estimate()
    {
        Compact();
        if (_registers is null)
        {
            var slots = Math.ScaleB(1, sparsePrecision);
            return (long)Math.Round(-slots * Math.Log(1 - (_count / slots)));
        }

        var byRank = new int[66 - precision];
        foreach (var rank in _registers)
            byRank[rank]++;

        // Ertl's correction for full registers is left out: with 64 bits it matters only near 2^64 values.
        var sum = 0.0;
        for (var rank = byRank.Length - 1; rank > 0; rank--)
            sum = (sum + byRank[rank]) / 2;
        double size = _registers.Length;
        sum += size * Sigma(byRank[0] / size);
        return (long)Math.Round(size * size / (2 * Math.Log(2) * (1 + (1.079 / size)) * sum));
    }

    /// <summary>What a share of empty registers adds to the sum: x + x^2 + 2x^4 + 4x^8 + ...</summary>
    private static double Sigma(double share)
    {
        var sum = share;
        for (double weight = 1, before = -1; sum != before; weight *= 2)
        {
            before = sum;
            share *= share;
            sum += weight * share;
        }

        return sum;
    }

    private void MakeRoom()
    {
        Compact();
        if (_registers is null && _count >= _hashes.Length / 2)
            Array.Resize(ref _hashes, Math.Max(2, 2 * _hashes.Length));
    }

    private void Compact()
    {
        Array.Sort(_hashes, 0, _count);
        var kept = 0;
        foreach (var hash in _hashes.AsSpan(0, _count))
        {
            if (kept == 0 || (hash ^ _hashes[kept - 1]) >> (64 - sparsePrecision) != 0)
                _hashes[kept++] = hash;
        }

        _count = kept;
        if (kept > MostHashes)
            ToRegisters();
    }

    private byte[] ToRegisters()
    {
        var hashes = _hashes.AsSpan(0, _count);
        (_hashes, _count, _registers) = ([], 0, new byte[1 << precision]);
        foreach (var hash in hashes)
            Add(hash);
        return _registers;
    }
}
