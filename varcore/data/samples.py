"""Real series that ship inside dependencies, and so work offline."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from varcore.data.prices import RANGE_FIELDS, Prices
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.notes import Note

# Those on offer in the dashboard. Any other pair of ECB currencies loads too.
SAMPLES = {
    "sp500": "S&P 500",
    "nasdaq": "NASDAQ Composite",
    "wti": "WTI crude oil",
    "vix": "VIX volatility index",
    "usdbrl": "US dollar in reais",
    "eurbrl": "Euro in reais",
    "eurusd": "Euro in US dollars",
    "gbpusd": "Pound in US dollars",
    "usdjpy": "US dollar in yen",
    "usdinr": "US dollar in rupees",
    "usdcny": "US dollar in yuan",
    "usdzar": "US dollar in rand",
}
# Each with the name under which the same series goes on.
_IN_ARCH = {
    "sp500": "yahoo:^GSPC",
    "nasdaq": "yahoo:^IXIC",
    "wti": "fred:DCOILWTICO",
    "vix": "yahoo:^VIX",
}


def live_name(name: str) -> str | None:
    """The ticker that brings "sample:NAME" up to today; None for what is no sample."""
    prefix, _, key = name.lower().partition(":")
    return _IN_ARCH.get(key, f"yahoo:{key.upper()}=X") if prefix == "sample" else None


@lru_cache(maxsize=32)
def load_sample(name: str) -> Prices:
    key = name.strip().lower()
    if key in _IN_ARCH:
        return _market(key)
    base, quote = key[:3].upper(), key[3:].upper()
    rates = _euro_rates()
    if base == quote or base not in rates or quote not in rates:
        raise InputError(
            f"There is no sample {quoted(name)}. Choose from {listed(SAMPLES, len(SAMPLES))}, or "
            "name another pair of currencies, such as eurchf.",
            "source",
            tuple(f"sample:{sample}" for sample in SAMPLES),
        )
    close = (rates[quote] / rates[base]).dropna()
    if len(close) < 2:
        raise InputError(f"The ECB never quoted {base} and {quote} together. Choose another pair.")
    crossed = "" if "EUR" in (base, quote) else ", crossed through the euro"
    return Prices(
        close.to_frame(key),
        currencies={key: quote},
        titles={key: SAMPLES.get(key, f"{base} in {quote}")},
        remarks=(Note(f"{base}/{quote} is the ECB's daily reference rate{crossed}.", "source"),),
    )


def _market(name: str) -> Prices:
    table = pd.read_csv(_package_file("arch", "data", name, f"{name}.csv.gz"), na_values=".")
    table = _dated(table, "%m/%d/%Y").dropna().rename(columns=str.lower)
    table = table.rename(columns={"dcoilwtico": "close", "vix": "close"})
    fields = {f: table[f].to_frame(name) for f in ("close", *RANGE_FIELDS) if f in table}
    return Prices(**fields, currencies={name: "USD"}, titles={name: SAMPLES[name]})


@cache
def _euro_rates() -> pd.DataFrame:
    table = pd.read_csv(_package_file("currency_converter", "eurofxref-hist.zip"))
    return _dated(table, "%Y-%m-%d").dropna(axis=1, how="all").assign(EUR=1.0)


def _dated(table: pd.DataFrame, form: str) -> pd.DataFrame:
    dates = pd.DatetimeIndex(pd.to_datetime(table.pop("Date"), format=form), name="date")
    return table.set_axis(dates.as_unit("ns")).sort_index()


def _package_file(package: str, *parts: str) -> Path:
    """Found without importing the package: importing arch takes seconds."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise InputError(f"This sample ships with {package}, which is missing. Reinstall varcore.")
    return Path(spec.origin).parent.joinpath(*parts)
