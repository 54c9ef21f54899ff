"""What a portfolio holds, as plain data: no prices, and nothing that TOML cannot store."""

import datetime
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import MISSING, asdict, dataclass, field, fields
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd

from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.limits import MAX_ASSETS

CASH = "cash"
UNITS = ("amount", "quantity", "weight")
KINDS = ("asset", "bond", "future", "option", "other")
COMPOUNDINGS = ("annual", "semiannual", "continuous")
DAY_COUNTS = ("actual/365", "actual/360", "30/360", "business/252")
MAPPINGS = ("duration", "variance")
FILLED, COMMON, SYNCHRONISED = HISTORIES = ("filled", "common", "synchronised")
COUPONS_PER_YEAR = (1, 2, 4, 12)
DEFAULT_VALUE = 1_000_000.0
MAX_SIZE = 1e15
MAX_YEARS = 100
# In capitals, GBp would pass for pounds.
_HUNDREDTHS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ILA": "ILS"}

Entry = TypeVar("Entry")
Labels = tuple[tuple[str, str], ...]  # such as (("Sector", "Energy"),)


@dataclass(frozen=True)
class Position:
    """An amount is in the position's own currency, and a weight is a share of the portfolio's
    value. A negative size is short. An empty currency is the prices' own, or else the base.

    The rest is what a statement said of it. A `kind` other than an asset is a line whose terms
    are not known well enough to value it, so no price is sought for it.
    """

    asset: str
    size: float
    unit: str = "amount"
    currency: str = ""
    # Out of the repr, from which the digests in stored journals were made.
    kind: str = field(default="asset", repr=False)
    name: str = field(default="", repr=False)
    isin: str = field(default="", repr=False)  # or a CUSIP
    price: float = field(default=0.0, repr=False)  # of a unit, in `currency`; 0 for none
    labels: Labels = field(default=(), repr=False)

    def __post_init__(self) -> None:
        _set(self, asset=label(self.asset))
        if not isinstance(self.asset, str) or not self.asset.strip():
            raise InputError(f"A position needs the name of an asset, not {quoted(self.asset)}.")
        owner = quoted(self.asset)
        _require(self.unit, UNITS, f"The unit of {owner}")
        size = finite(self.size, f"The {self.unit} of {owner}")
        _set(self, size=size, currency=currency_code(self.currency, owner))
        _require(self.kind, KINDS, f"The kind of {owner}")
        price = finite(self.price, f"The price of {owner}")
        _set(self, name=str(self.name), isin=str(self.isin), price=price)
        _set(self, labels=as_labels(self.labels, owner))


@dataclass(frozen=True)
class Bond:
    """`amount` is paid at `maturity`: a date, or a number of years that stays the same at every
    origin. `coupon` is in percent a year; without one, this is a single cash flow."""

    name: str
    amount: float
    maturity: datetime.date | float
    coupon: float = 0.0
    coupons_per_year: int = 2

    def __post_init__(self) -> None:
        _set(self, name=label(self.name))
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"A bond or cash flow needs a name, not {quoted(self.name)}.")
        owner = quoted(self.name)
        _require(self.coupons_per_year, COUPONS_PER_YEAR, f"The coupons a year of {owner}")
        _set(
            self,
            amount=finite(self.amount, f"The amount of {owner}"),
            maturity=_maturity(self.maturity, owner),
            coupon=finite(self.coupon, f"The coupon of {owner}, in percent,", 0, 100),
            coupons_per_year=int(self.coupons_per_year),
        )


@dataclass(frozen=True)
class Conventions:
    """How the yield curve is read. An empty currency is the base."""

    compounding: str = "annual"
    day_count: str = "actual/365"
    mapping: str = "duration"
    currency: str = ""

    def __post_init__(self) -> None:
        _require(self.compounding, COMPOUNDINGS, "The compounding")
        _require(self.day_count, DAY_COUNTS, "The day count")
        _require(self.mapping, MAPPINGS, "The mapping")
        _set(self, currency=currency_code(self.currency, "the yield curve"))

    @property
    def sentence(self) -> str:
        return (
            f"Yields are taken as zero rates, with {self.compounding} compounding and the day "
            f"count {self.day_count}. Payments are mapped by {self.mapping}."
        )


@dataclass(frozen=True)
class Holdings:
    """`exchange_rates` pairs a currency with the column that prices it in the base currency.

    `symbols` pairs an asset, as written, with the ticker or column that it means, and `proxies`
    with the one that stands in where it has no prices. `leave_out` names the assets that are not
    measured; True means whichever have no prices.
    """

    positions: tuple[Position, ...] = ()
    base: str = ""
    value: float = DEFAULT_VALUE  # what weights are shares of
    exchange_rates: tuple[tuple[str, str], ...] = ()
    bonds: tuple[Bond, ...] = ()
    conventions: Conventions = field(default_factory=Conventions)
    history: str = FILLED
    symbols: tuple[tuple[str, str], ...] = ()
    proxies: tuple[tuple[str, str], ...] = ()
    leave_out: tuple[str, ...] | bool = ()

    def __post_init__(self) -> None:
        if (count := len(self.positions) + len(self.bonds)) > MAX_ASSETS:
            raise InputError(
                f"A portfolio may hold {MAX_ASSETS:,} positions and bonds, and this has {count:,}. "
                "Merge some, or split the portfolio."
            )
        _require(self.history, HISTORIES, "The history")
        rates = tuple(
            (currency_code(code, "an exchange rate"), str(column))
            for code, column in self.exchange_rates
        )
        _set(
            self,
            base=currency_code(self.base, "the portfolio"),
            value=finite(self.value, "The portfolio's value", 0.01),
            exchange_rates=rates,
            symbols=tuple((_asset(a, "symbols"), _asset(s, "symbols")) for a, s in self.symbols),
            proxies=tuple((_asset(a, "proxies"), _asset(p, "proxies")) for a, p in self.proxies),
            leave_out=_left_out(self.leave_out),
        )

    @property
    def labels(self) -> list[dict[str, str]]:
        """Of each line, in the order of the portfolio's names."""
        return [dict(getattr(line, "labels", ())) for line in (*self.positions, *self.bonds)]

    def to_data(self) -> dict[str, Any]:
        """Strings, numbers, lists and dictionaries only, without what has its default."""
        data = _changed(self) | {
            "exchange_rates": dict(self.exchange_rates),
            "conventions": _changed(self.conventions),
            "symbols": dict(self.symbols),
            "proxies": dict(self.proxies),
            "leave_out": self.leave_out is True or list(self.leave_out or ()),
            "positions": [_changed(position) for position in self.positions],
            "bonds": [_changed(bond) for bond in self.bonds],
        }
        return {key: value for key, value in data.items() if value}

    @classmethod
    def from_data(cls, data: object) -> Self:
        """The inverse of `to_data`, for input that nobody has checked."""
        given = _known(cls, data)
        rates = table(given.get("exchange_rates", {}), "exchange_rates")
        return cls(
            entries(Position, given.get("positions", ())),
            given.get("base", ""),
            given.get("value", DEFAULT_VALUE),
            tuple(rates.items()),
            entries(Bond, given.get("bonds", ())),
            Conventions(**_known(Conventions, given.get("conventions", {}))),
            history=given.get("history", FILLED),
            symbols=tuple(table(given.get("symbols", {}), "symbols").items()),
            proxies=tuple(table(given.get("proxies", {}), "proxies").items()),
            leave_out=given.get("leave_out", ()),
        )


def entries(kind: type[Entry], rows: object) -> tuple[Entry, ...]:
    if isinstance(rows, pd.DataFrame):
        rows = [row.dropna() for _, row in rows.astype(object).iterrows()]
    if not isinstance(rows, Iterable) or isinstance(rows, str | Mapping):
        raise InputError(f"The {kind.__name__.lower()}s must be a list, not {quoted(rows)}.")
    return tuple(kind(**_known(kind, row)) for row in rows)


def table(given: Any, what: str) -> dict[Any, Any]:
    """A dictionary or a pandas Series, as a dictionary."""
    if not hasattr(given, "items"):
        raise InputError(f"Give {what} as names with values, not as {quoted(given)}.")
    pairs = [(label(name), value) for name, value in given.items()]
    if twice := [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]:
        raise InputError(
            f"{quoted(twice[0])} appears more than once in {what}. Merge its rows, or keep one."
        )
    return dict(pairs)


def label(name: Any) -> Any:
    """Some exchanges' tickers are numbers, and the prices hold every name as text."""
    return str(name) if isinstance(name, Integral) and not isinstance(name, bool) else name


def as_labels(given: Any, owner: str) -> Labels:
    if isinstance(given, tuple) and all(isinstance(p, tuple) and len(p) == 2 for p in given):
        given = dict(given)
    pairs = table(given, f"the labels of {owner}").items()
    return tuple((str(name), str(value)) for name, value in pairs if value not in (None, ""))


def label_names(holdings: Holdings) -> list[str]:
    """What the positions can be grouped by."""
    return list(dict.fromkeys(name for labels in holdings.labels for name in labels))


def finite(value: object, what: str, low: float = -MAX_SIZE, high: float = MAX_SIZE) -> float:
    value = float(value) if isinstance(value, Decimal) and value.is_finite() else value
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{what} must be a number, not {quoted(value)}.")
    if value < low or not value <= high:
        raise InputError(f"{what} must lie between {low:g} and {high:g}, not {quoted(value)}.")
    return float(value)


def currency_code(text: object, owner: str) -> str:
    if text is None:
        return ""
    if isinstance(text, str) and (whole := _HUNDREDTHS.get(text.strip())):
        raise InputError(
            f"The currency of {owner} is {quoted(text)}, a hundredth of {whole}. Write {whole}, "
            "and divide by 100 any amount or price that is in hundredths."
        )
    code = text.strip().upper() if isinstance(text, str) else "?"
    if code and not (len(code) == 3 and code.isascii() and code.isalpha()):
        raise InputError(
            f"The currency of {owner} is {quoted(text)}. Use a three-letter code such as USD."
        )
    return code


def _asset(name: object, where: str) -> str:
    if not isinstance(text := label(name), str) or not text.strip():
        raise InputError(f"`{where}` needs names of assets, not {quoted(name)}.")
    return text


def _left_out(given: object) -> tuple[str, ...] | bool:
    if isinstance(given, bool):
        return given or ()
    names = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(dict.fromkeys(_asset(name, "leave_out") for name in names))


def _maturity(value: object, owner: str) -> datetime.date | float:
    if isinstance(value, datetime.date | np.datetime64 | str):
        try:
            return datetime.date.fromisoformat(str(value).strip()[:10])
        except ValueError:
            raise InputError(
                f"The maturity of {owner} is {quoted(value)}. Write a date as 2030-05-15, or a "
                "number of years."
            ) from None
    return finite(value, f"The maturity of {owner}, in years,", 0.001, MAX_YEARS)


def _require(value: object, choices: Collection[object], what: str) -> None:
    if isinstance(value, bool) or not isinstance(value, str | Real) or value not in choices:
        allowed = ", ".join(map(str, choices))
        raise InputError(f"{what} cannot be {quoted(value)}. Choose from {allowed}.")


def _known(kind: Any, data: object) -> dict[str, Any]:
    what = kind.__name__.lower()
    given, names = table(data, f"the {what}"), [entry.name for entry in fields(kind)]
    if unknown := [quoted(key) for key in given if key not in names]:
        raise InputError(f"{listed(unknown)} means nothing in the {what}. Use {listed(names)}.")
    required = [f.name for f in fields(kind) if f.default is f.default_factory is MISSING]
    if absent := [name for name in required if name not in given]:
        raise InputError(f"The {what} {quoted(given, 80)} lacks its {listed(absent)}. Add that.")
    return given


def _changed(entry: Any) -> dict[str, Any]:
    defaults = {item.name: item.default for item in fields(entry)}
    data = {
        name: value.isoformat() if isinstance(value, datetime.date) else value
        for name, value in asdict(entry).items()
        if value != defaults[name]
    }
    return data | ({"labels": dict(data["labels"])} if "labels" in data else {})


def _set(entry: object, **values: object) -> None:
    for name, value in values.items():
        object.__setattr__(entry, name, value)
