"""B3's COTAHIST: fixed-width records of 245 characters, prices in hundredths."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from varcore.data.tables.cells import Grid
from varcore.data.tables.frames import frame_grid
from varcore.data.wording import counted
from varcore.errors import InputError
from varcore.limits import MAX_ASSETS

_BLOCK = 2**20
_RECORD = 245
_PRICES = {"Open": 56, "High": 69, "Low": 82, "Close": 108}
_CASH_MARKET = b"010"
_LEFT_OUT = re.compile(rb"(?m)^98LEFT OUT (\d{1,12})$")  # our own last line, in a condensed file


def is_cotahist(content: bytes) -> bool:
    first = content[:300].splitlines()[0] if content[:300].strip() else b""
    return first.startswith(b"00COTAHIST") or (
        len(first) == _RECORD and first.startswith(b"01") and first[:12].isdigit()
    )


def condensed(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """The file with only its cash market, an eighth of a recent year, and a count of the rest."""
    yield b"00COTAHIST\n"
    others = rows = 0
    rest = b""
    for block in chain(blocks, [b"\n"]):
        text, newline, rest = (rest + block).rpartition(b"\n")
        if len(rest) > 2 * _RECORD:
            raise _not_a_record(rows + text.count(b"\n") + len(newline) + 1)
        if not newline:
            continue
        signs = np.frombuffer(text + b"\n" + bytes(_RECORD), np.uint8)
        ends = np.flatnonzero(signs == ord("\n"))
        starts = np.append(0, ends[:-1] + 1)
        for _ in range(2):  # a file that went through a mail program has two
            ends -= (ends > starts) & (signs[ends - 1] == ord("\r"))
        lines = sliding_window_view(signs, _RECORD + 1)
        quotes = (lines[starts, :2] == list(b"01")).all(axis=1)
        if (misfits := quotes & (ends - starts != _RECORD)).any():
            raise _not_a_record(rows + int(misfits.argmax()) + 1)
        cash = quotes & (lines[starts, 24:27] == list(_CASH_MARKET)).all(axis=1)
        kept = lines[starts[cash]]
        kept[:, -1] = ord("\n")
        yield kept.tobytes()
        rows += len(starts)
        others += int(quotes.sum() - cash.sum()) + sum(map(int, _LEFT_OUT.findall(text[-40:])))
    yield b"98LEFT OUT %d\n" % others


def _not_a_record(row: int) -> InputError:
    return InputError(
        f"Row {row:,} is not a COTAHIST record of {_RECORD} characters. Download the file again."
    )


def read_cotahist(name: str, content: bytes) -> Grid:
    _, *kept, count = condensed(content[at : at + _BLOCK] for at in range(0, len(content), _BLOCK))
    others = int(count.split()[-1])
    records = np.frombuffer(b"".join(kept), np.uint8).reshape(-1, _RECORD + 1)
    if not len(records):
        raise InputError("This COTAHIST file has no cash-market quote. Choose another period.")
    lot = np.maximum(_whole(records, 210, 7), 1)  # old quotes are per thousand shares
    table = pd.DataFrame(
        {
            "Date": _whole(records, 2, 8),
            "Ticker": _words(records, 12, 12),
            **{field: _whole(records, at, 13) / (100 * lot) for field, at in _PRICES.items()},
            "Currency": np.where(_words(records, 52, 4) == "R$", "BRL", ""),
        }
    )
    notes = ["COTAHIST prices are not adjusted for dividends or splits."]
    if others:
        notes.append(f"{counted(others, 'record')} outside the cash market were left out.")
    traded = pd.Series(_whole(records, 170, 18), dtype=float).groupby(table["Ticker"]).sum()
    if len(traded) > MAX_ASSETS:
        table = table[table["Ticker"].isin(traded.nlargest(MAX_ASSETS).index)]
        notes.append(
            f"Of {len(traded):,} tickers, the {MAX_ASSETS:,} most traded were kept, the limit."
        )
    return frame_grid(name, table.reset_index(drop=True), tuple(notes))


def _words(records: np.ndarray, start: int, length: int) -> np.ndarray:
    fields = np.ascontiguousarray(records[:, start : start + length]).view(f"S{length}").ravel()
    distinct, places = np.unique(fields, return_inverse=True)
    return np.array([word.decode("latin-1").strip() for word in distinct])[places]


def _whole(records: np.ndarray, start: int, length: int) -> np.ndarray:
    digits = records[:, start : start + length] - np.uint8(ord("0"))
    if (digits > 9).any():
        raise InputError("A COTAHIST record has letters in a number. Download the file again.")
    return digits @ 10 ** np.arange(length - 1, -1, -1, dtype=np.int64)
