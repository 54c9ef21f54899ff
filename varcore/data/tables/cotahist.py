"""B3's COTAHIST: fixed-width records of 245 characters, prices in hundredths."""

import io

import numpy as np
import pandas as pd

from varcore.data.tables.cells import Grid
from varcore.data.tables.frames import frame_grid
from varcore.data.wording import counted
from varcore.errors import InputError
from varcore.limits import MAX_ASSETS

_RECORD = 245
_PRICES = {"Open": 56, "High": 69, "Low": 82, "Close": 108}
_CASH_MARKET = b"010"


def is_cotahist(content: bytes) -> bool:
    first = content[:300].splitlines()[0] if content[:300].strip() else b""
    return first.startswith(b"00COTAHIST") or (
        len(first) == _RECORD and first.startswith(b"01") and first[:12].isdigit()
    )


def read_cotahist(name: str, content: bytes) -> Grid:
    kept, others = [], 0
    for number, line in enumerate(io.BytesIO(content), 1):
        if not line.startswith(b"01"):
            continue
        if len(line.rstrip(b"\r\n")) != _RECORD:
            raise InputError(
                f"Row {number:,} is not a COTAHIST record of {_RECORD} characters. Download the "
                "file again."
            )
        if line[24:27] == _CASH_MARKET:
            kept.append(line[:_RECORD])
        else:
            others += 1
    if not kept:
        raise InputError("This COTAHIST file has no cash-market quote. Choose another period.")
    records = np.frombuffer(b"".join(kept), np.uint8).reshape(-1, _RECORD)
    lot = np.maximum(_whole(records, 210, 7), 1)  # old quotes are per thousand shares
    table = pd.DataFrame(
        {
            "Date": _whole(records, 2, 8),
            "Ticker": [line[12:24].decode("latin-1").strip() for line in kept],
            **{field: _whole(records, at, 13) / (100 * lot) for field, at in _PRICES.items()},
            "Currency": ["BRL" if line[52:56].strip() == b"R$" else "" for line in kept],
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


def _whole(records: np.ndarray, start: int, length: int) -> np.ndarray:
    digits = records[:, start : start + length] - np.uint8(ord("0"))
    if (digits > 9).any():
        raise InputError("A COTAHIST record has letters in a number. Download the file again.")
    return digits @ 10 ** np.arange(length - 1, -1, -1, dtype=np.int64)
