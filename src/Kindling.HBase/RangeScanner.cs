using Kindling.IO;

namespace Kindling.HBase;

/// <summary>
/// Reads a range with scanners of the gateway. A page counts cells and may end inside a row, so the last row is held
/// back until another follows. After a fault a new scanner starts at that row, since the old one may have moved on.
/// </summary>
/// <remarks>
/// The gateway logs most errors of HBase and then answers as if the scan had ended. So an end counts only when a new
/// scanner, started at the last row, finds that row and no other, and <see cref="EndCheck"/> agrees.
/// </remarks>
internal sealed class RangeScanner(Gateway gateway, RowRange range, string[] columns, int pageCells) : IDisposable
{
    /// <summary>How often rows that were written during the read are chased. They may keep arriving for ever.</summary>
    private const int MaxChases = 3;

    private readonly long _started = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
    private readonly List<HBaseCell> _heldCells = [];
    private byte[]? _heldKey;
    private Uri? _scanner;
    private bool _canContinue;
    private long _rowsOfScanner;
    private int _chases;
    private bool _hasEnded;

    public IEnumerable<HBaseRow> Rows()
    {
        var action = $"read {gateway.Table} from the row '{RowKeys.Show(range.Start)}'";
        var backoff = new Backoff(gateway.Policy, action);
        while (!_hasEnded)
        {
            foreach (var row in gateway.Run(action, NextRows, backoff))
            {
                backoff.Reset();
                yield return row;
            }
        }
    }

    public void Dispose()
    {
        if (_scanner is not null)
            gateway.Delete("a scanner", _scanner);
        _scanner = null;
    }

    /// <summary>The rows that the next page completes.</summary>
    private List<HBaseRow> NextRows()
    {
        if (!_canContinue)
            Open();
        _canContinue = false;
        if (gateway.NextPage(_scanner!) is not { } page)
            return End();

        var complete = new List<HBaseRow>();
        foreach (var part in page)
        {
            var order = _heldKey is null ? 1 : RowKeys.Compare(part.Key, _heldKey);
            if (order < 0 || !range.Contains(part.Key))
                throw new InvalidDataException($"The row '{RowKeys.Show(part.Key)}' came out of order.");
            if (order > 0 && _heldCells.Count > 0)
            {
                complete.Add(new(_heldKey!, _heldCells));
                _heldCells.Clear();
            }

            _rowsOfScanner += _heldCells.Count == 0 ? 1 : 0;
            _heldKey = part.Key;
            _heldCells.AddRange(part.Cells);
        }

        _canContinue = true;
        return complete;
    }

    private List<HBaseRow> End()
    {
        if (_rowsOfScanner == 0)
        {
            if (_heldKey is not null)
                throw new PassingFaultException(
                    $"A scanner does not find the row '{RowKeys.Show(_heldKey)}' again. Either it was just deleted, " +
                    "or HBase has failed, and the gateway's log says why.");
            EndCheck.ConfirmEmpty(gateway, range, columns);
            _hasEnded = true;
            return [];
        }

        // A fetch also ends with a region or a large row, and the next may have failed. No bound can outgrow a key.
        if (_rowsOfScanner == 1 && _heldKey!.Length < short.MaxValue)
            EndCheck.ConfirmEmpty(gateway, new([.. _heldKey, 0], range.Stop), columns);

        var isNew = _heldCells.Exists(cell => cell.Timestamp - _started is > 0 and < TimeSpan.MillisecondsPerDay);
        _chases = isNew ? _chases + 1 : 0;
        _hasEnded = _rowsOfScanner == 1 || _chases > MaxChases;
        return _hasEnded ? [new(_heldKey!, _heldCells)] : [];
    }

    private void Open()
    {
        Dispose();
        _heldCells.Clear();
        _rowsOfScanner = 0;

        // Within a region, HBase gives the last row and its successor in one fetch, or fails.
        _scanner = gateway.OpenScanner(
            new(_heldKey ?? range.Start, range.Stop), columns, pageCells, fetchRows: Math.Clamp(pageCells, 2, 1000));
    }
}
