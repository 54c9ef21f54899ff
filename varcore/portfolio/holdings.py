"""What a portfolio holds, as plain data: no prices, and nothing that TOML cannot store."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache
from typing import Any, Self, TypeVar

import pandas as pd

from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.limits import MAX_ASSETS
from varcore.portfolio.checks import MAX_SIZE, currency_code, finite, label, require, settle, table
from varcore.portfolio.instruments.base import Instrument
from varcore.portfolio.instruments.bond import Bond
from varcore.portfolio.instruments.catalogue import DERIVATIVES
from varcore.portfolio.instruments.position import CASH, Position
from varcore.portfolio.market.conventions import Conventions, implied_by

__all__ = ["CASH", "MAX_SIZE", "Bond", "Conventions", "Holdings", "Position"]

FILLED, COMMON, SYNCHRONISED = HISTORIES = ("filled", "common", "synchronised")
DEFAULT_VALUE = 1_000_000.0

Entry = TypeVar("Entry")


@dataclass(frozen=True)
class Holdings:
    """`exchange_rates` pairs a currency with the column that prices it in the base currency.

    `symbols` pairs an asset, as written, with the ticker or column that it means, and `proxies`
    with the one that stands in where it has no prices. `leave_out` names the assets that are not
    measured; True means whichever have no prices. `differences` names the columns that move by
    differences. `curves` has each curve's conventions by its name; without any there is one
    curve, which has `conventions`.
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
    derivatives: tuple[Instrument, ...] = ()
    differences: tuple[str, ...] = ()
    curves: tuple[tuple[str, Conventions], ...] = ()

    def __post_init__(self) -> None:
        if (count := len(self.instruments)) > MAX_ASSETS:
            raise InputError(
                f"A portfolio may hold {MAX_ASSETS:,} positions and bonds, and this has {count:,}. "
                "Merge some, or split the portfolio."
            )
        require(self.history, HISTORIES, "The history")
        kinds = {plural: place for place, plural in enumerate(DERIVATIVES)}
        rates = tuple(
            (currency_code(code, "an exchange rate"), str(column))
            for code, column in self.exchange_rates
        )
        settle(
            self,
            base=currency_code(self.base, "the portfolio"),
            value=finite(self.value, "The portfolio's value", 0.01),
            exchange_rates=rates,
            symbols=tuple((_asset(a, "symbols"), _asset(s, "symbols")) for a, s in self.symbols),
            proxies=tuple((_asset(a, "proxies"), _asset(p, "proxies")) for a, p in self.proxies),
            leave_out=_left_out(self.leave_out),
            derivatives=tuple(sorted(self.derivatives, key=lambda held: kinds.get(held.plural, 0))),
            differences=_names(self.differences, "differences"),
        )

    @property
    def instruments(self) -> tuple[Instrument, ...]:
        """In the order of the portfolio's names."""
        return *self.positions, *self.bonds, *self.derivatives

    @property
    def curve_conventions(self) -> dict[str, Conventions]:
        return dict(self.curves) or {"": self.conventions}

    def on_curves(self, names: Iterable[str]) -> Self:
        """With conventions for each of these curves."""
        known = dict(self.curves)
        for name in names:
            known.setdefault(name, _usual_for(name, self.conventions))
        same = len(known) == len(self.curves) or (list(known) == [""] and not self.curves)
        return self if same else replace(self, curves=tuple(known.items()))

    @property
    def labels(self) -> list[dict[str, str]]:
        """Of each line, in the order of the portfolio's names."""
        return [dict(getattr(line, "labels", ())) for line in self.instruments]

    def to_data(self) -> dict[str, Any]:
        """Strings, numbers, lists and dictionaries only, without what has its default."""
        data: dict[str, Any] = _changed(self) | {
            "exchange_rates": dict(self.exchange_rates),
            "conventions": _changed(self.conventions),
            "symbols": dict(self.symbols),
            "proxies": dict(self.proxies),
            "leave_out": self.leave_out is True or list(self.leave_out or ()),
            "differences": list(self.differences),
            "curves": {
                name: dict(
                    sorted(vars(own).items() - vars(_usual_for(name, self.conventions)).items())
                )
                for name, own in self.curves
            },
            **{key: [] for key in ("positions", "bonds", "derivatives")},
        }
        for instrument in self.instruments:
            data.setdefault(instrument.plural, []).append(_changed(instrument))
        return {key: value for key, value in data.items() if value}

    @classmethod
    def from_data(cls, data: object) -> Self:
        """The inverse of `to_data`, for input that nobody has checked."""
        given = table(data, "the holdings")
        lists = {kind: given.pop(plural, ()) for plural, kind in DERIVATIVES.items()}
        if given.pop("derivatives", None) is not None:
            raise InputError(f"List the derivatives by their kind: {listed(DERIVATIVES)}.")
        given, curves = _known(cls, given), table(given.get("curves", {}), "the curves")
        rates = table(given.get("exchange_rates", {}), "exchange_rates")
        shared = Conventions(**_known(Conventions, given.get("conventions", {})))
        return cls(
            entries(Position, given.get("positions", ())),
            given.get("base", ""),
            given.get("value", DEFAULT_VALUE),
            tuple(rates.items()),
            entries(Bond, given.get("bonds", ())),
            shared,
            history=given.get("history", FILLED),
            symbols=tuple(table(given.get("symbols", {}), "symbols").items()),
            proxies=tuple(table(given.get("proxies", {}), "proxies").items()),
            leave_out=given.get("leave_out", ()),
            derivatives=tuple(e for kind, rows in lists.items() for e in entries(kind, rows)),
            differences=given.get("differences", ()),
            curves=tuple(
                (str(name), replace(_usual_for(str(name), shared), **_known(Conventions, own)))
                for name, own in curves.items()
            ),
        )


def entries(kind: type[Entry], rows: object) -> tuple[Entry, ...]:
    if isinstance(rows, pd.DataFrame):
        rows = [row.dropna() for _, row in rows.astype(object).iterrows()]
    if not isinstance(rows, Iterable) or isinstance(rows, str | Mapping):
        raise InputError(f"The {kind.__name__.lower()}s must be a list, not {quoted(rows)}.")
    return tuple(row if isinstance(row, kind) else kind(**_known(kind, row)) for row in rows)


def label_names(holdings: Holdings) -> list[str]:
    """What the positions can be grouped by. A label that starts with _ is internal."""
    names = dict.fromkeys(name for labels in holdings.labels for name in labels)
    return [name for name in names if not name.startswith("_")]


def _asset(name: object, where: str) -> str:
    if not isinstance(text := label(name), str) or not text.strip():
        raise InputError(f"`{where}` needs names of assets, not {quoted(name)}.")
    return text


def _left_out(given: object) -> tuple[str, ...] | bool:
    if isinstance(given, bool):
        return given or ()
    return _names(given, "leave_out")


def _known(kind: Any, data: object) -> dict[str, Any]:
    what = kind.__name__.lower()
    given, (names, required) = table(data, f"the {what}"), _field_names(kind)
    if unknown := [quoted(key) for key in given if key not in names]:
        raise InputError(f"{listed(unknown)} means nothing in the {what}. Use {listed(names, 20)}.")
    if absent := [name for name in required if name not in given]:
        raise InputError(f"The {what} {quoted(given, 80)} lacks its {listed(absent)}. Add that.")
    return given


@cache
def _field_names(kind: Any) -> tuple[list[str], list[str]]:
    """All of them, and those without a default."""
    required = [f.name for f in fields(kind) if f.default is f.default_factory is MISSING]
    return [entry.name for entry in fields(kind)], required


def _changed(entry: Any) -> dict[str, Any]:
    data: dict[str, Any] = {
        item.name: value.isoformat() if isinstance(value, datetime.date) else value
        for item in fields(entry)
        if (value := getattr(entry, item.name)) != item.default
    }
    return data | ({"labels": dict(data["labels"])} if "labels" in data else {})


def _usual_for(curve: str, shared: Conventions) -> Conventions:
    """A named curve's conventions, where it states none of its own."""
    return replace(shared, **implied_by(curve))


def _names(given: object, where: str) -> tuple[str, ...]:
    names = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(dict.fromkeys(_asset(name, where) for name in names))
