"""`load`: any source in, Prices out."""

from pathlib import Path
from typing import Any

import pandas as pd

from varcore.data.combining import combine
from varcore.data.frequency import detect_frequency
from varcore.data.prices import RANGE_FIELDS, Prices
from varcore.data.returns import from_returns
from varcore.data.samples import load_sample
from varcore.errors import InputError

__all__ = ["from_returns", "load"]


def load(source: Any) -> Prices:
    if isinstance(source, Prices):
        return source
    if isinstance(source, list | tuple):
        return combine([load(item) for item in source])
    if isinstance(source, str) and source.startswith("sample:"):
        return load_sample(source.removeprefix("sample:"))
    if isinstance(source, pd.Series):
        source = source.to_frame(source.name or "price")
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, "price")
    name = Path(str(getattr(source, "name", source)))
    try:
        is_workbook = name.suffix == ".xlsx"
        table = pd.read_excel(source, engine="calamine") if is_workbook else pd.read_csv(source)
        return _from_frame(table, name.stem)
    except (ValueError, OSError, KeyError) as error:
        raise InputError(f"{name.name} cannot be read: {error}") from error


def _from_frame(table: pd.DataFrame, name: str) -> Prices:
    if not isinstance(table.index, pd.DatetimeIndex):
        table = table.set_index("datetime" if "datetime" in table else table.columns[0])
    table = table.set_axis(pd.to_datetime(table.index).as_unit("ns").rename("date")).sort_index()
    fields = table.rename(columns=lambda label: str(label).lower())
    if "close" not in fields:
        close = table.astype(float).dropna(how="all")
        return Prices(close, frequency=detect_frequency(close.index))
    bars = fields[[f for f in (*RANGE_FIELDS, "close") if f in fields]].dropna().astype(float)
    intraday = {}
    if bars.index.normalize().has_duplicates:
        intraday[name] = bars
        rules = {"open": "first", "high": "max", "low": "min", "close": "last"}
        bars = bars.groupby(bars.index.normalize()).agg(rules)
    frames = {f: bars[f].to_frame(name) for f in bars}
    return Prices(**frames, intraday=intraday, frequency=detect_frequency(bars.index))
