"""A future: exposure to a series, or for B3's DI1 to a curve, with no money paid."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.notes import Note
from varcore.portfolio import checks
from varcore.portfolio.instruments.base import Instrument, Legs, View, choose_curve
from varcore.portfolio.market.conventions import Conventions
from varcore.portfolio.market.daycount import years_between
from varcore.portfolio.market.formulas import NO_FACTOR
from varcore.portfolio.market.mapping import Mapper


class Contract(NamedTuple):
    root: str
    multiplier: float
    currency: str
    series: str  # a ticker that it follows


DI1 = "DI1"
CONTRACTS = {
    contract.root: contract
    for contract in (
        Contract("ES", 50, "USD", "ES=F"),
        Contract("MES", 5, "USD", "ES=F"),
        Contract("NQ", 20, "USD", "NQ=F"),
        Contract("MNQ", 2, "USD", "NQ=F"),
        Contract("CL", 1000, "USD", "CL=F"),
        Contract("MCL", 100, "USD", "CL=F"),
        Contract("GC", 100, "USD", "GC=F"),
        Contract("MGC", 10, "USD", "GC=F"),
        Contract("WIN", 0.2, "BRL", "^BVSP"),
        Contract("IND", 1, "BRL", "^BVSP"),
        Contract("WDO", 10, "BRL", "BRL=X"),
        Contract("DOL", 50, "BRL", "BRL=X"),
        Contract(DI1, 100_000, "BRL", DI1),
    )
}
_MONTHS = "FGHJKMNQUVXZ"
_CODE = re.compile(
    rf"(?:\w+:)?/?({'|'.join(CONTRACTS)})(?: ?([{_MONTHS}])(\d{{1,2}})|=F|\$N?|FUT)?"
)
_PER_THOUSAND = ("WDO", "DOL")  # B3 quotes reais per 1,000 dollars


def contract_of(symbol: str) -> Contract | None:
    """From a code such as ES, ESH25, /ESH5, ES=F or WIN$N."""
    match = _CODE.fullmatch(symbol.strip().upper())
    return CONTRACTS[match[1]] if match else None


@dataclass(frozen=True)
class Future(Instrument):
    """`multiplier` is the money gained on one contract when the underlying rises by 1. It is
    known if the name or the underlying is the code of a common contract.

    With the underlying DI1 it is valued on a `curve`, and positive contracts are bought in the
    rate, as B3 quotes it: they gain when it rises. The code, as in DI1F27, gives the expiry.
    """

    plural, size_field, size_title = "futures", "contracts", "Contracts"

    name: str
    underlying: str
    contracts: float
    multiplier: float | None = None
    currency: str = ""
    expiry: datetime.date | float | None = None
    curve: str = ""
    labels: checks.Labels = ()

    def __post_init__(self) -> None:
        checks.settle(self, name=checks.named(self.name, "A future needs a name"))
        of, times, expiry = f"of {quoted(self.name)}", self.multiplier, self.expiry
        checks.settle(
            self,
            underlying=checks.named(self.underlying, f"{quoted(self.name)} needs an underlying"),
            contracts=checks.finite(self.contracts, f"The contracts {of}"),
            multiplier=None
            if times is None
            else checks.finite(times, f"The multiplier {of}", 1e-9),
            currency=checks.currency_code(self.currency, quoted(self.name)),
            labels=checks.as_labels(self.labels, quoted(self.name)),
            expiry=None if expiry is None else checks.date_or_years(expiry, f"The expiry {of}"),
            curve=self.curve and checks.named(self.curve, f"The curve {of} needs a name"),
        )

    @property
    def contract(self) -> Contract | None:
        return contract_of(self.name) or contract_of(self.underlying)

    @property
    def series(self) -> tuple[str, ...]:
        return () if contract_of(self.underlying) == CONTRACTS[DI1] else (self.underlying,)

    @property
    def usual_currency(self) -> str:
        return self.contract.currency if self.contract else ""

    def columns_for(self, series: str) -> tuple[str, ...]:
        """As a ticker, a bare code is some company's: CL is Colgate."""
        contract = contract_of(series)
        if contract is None:
            return (series,)
        bare = series.strip().upper() == contract.root
        return (contract.series, series, contract.series)[not bare :]

    def stake(self, price: float, value: float) -> float:
        return abs(self.contracts) * (self._multiplier(price) or 1.0) * price

    def curve_among(self, curves: Mapping[str, Conventions]) -> str | None:
        return (
            None if self.series else choose_curve(self.name, self.curve, "nominal", "BRL", curves)
        )

    def legs(self, view: View) -> Legs:
        times = self._multiplier(view.series[0].levels[-1] if view.series else 1.0)
        if times is None:
            raise InputError(f"Give its multiplier, which is known for {listed(CONTRACTS, 20)}.")
        if view.mapper:
            return self._on_curve(view, view.mapper, times)
        if isinstance(self.expiry, datetime.date) and self.expiry <= view.today:
            raise InputError(f"It expired on {self.expiry}, and the data runs to {view.today}.")
        series = view.series[0]
        held, levels = series.held(times), series.levels
        said = Note(f"The multiplier of {{}} is taken as {times:,g}.", "size")

        def money(rows: Ints) -> Floats:
            bought = held.money(rows)[0]
            return bought[None] if series.step else np.array([bought, -bought])

        on = (series.factor,) if series.step else (series.factor, NO_FACTOR)
        return Legs(on, money, lambda rows: times * levels[rows], (said,) * (not self.multiplier))

    def _multiplier(self, price: float) -> float | None:
        if self.multiplier or (contract := self.contract) is None:
            return self.multiplier
        return contract.multiplier * (1000 if contract.root in _PER_THOUSAND and price < 100 else 1)

    def _on_curve(self, view: View, mapper: Mapper, face: float) -> Legs:
        """Its price is 100,000 / (1 + rate)^(business days / 252)."""
        expiry = self.expiry or _month_in(self.name) or _month_in(self.underlying)
        if expiry is None:
            raise InputError("Give its expiry, or name it by its code, as in DI1F27.")
        if not mapper.curve.conventions.is_brazilian:
            raise InputError("Its curve needs `day_count=business/252` and `compounding=annual`.")
        if isinstance(expiry, datetime.date) and expiry <= view.today:
            raise InputError(f"It expired on {expiry}, and the data runs to {view.today}.")

        def years(rows: Ints) -> Floats:
            if isinstance(expiry, float):
                return np.full((len(rows), 1), expiry)
            return years_between(view.dates[rows], pd.DatetimeIndex([expiry]), "business/252")

        def money(rows: Ints) -> Floats:
            legs = mapper.mapped(years(rows), np.array(-face), rows)
            legs[0] -= legs.sum(axis=0)
            return legs

        said = "Positive contracts of {} are bought in the rate, and gain when it rises."
        return Legs(
            (NO_FACTOR, *mapper.factors.tolist()),
            money,
            lambda rows: -face * mapper.discounts(years(rows), rows)[:, 0],
            (Note(said, "size"),),
        )


def _month_in(code: str) -> datetime.date | None:
    """A DI1 expires on the month's first business day, which is as many of them away as the 1st."""
    match = _CODE.fullmatch(code.strip().upper())
    if not match or len(match[3] or "") < 2:
        return None
    return datetime.date(2000 + int(match[3]), _MONTHS.index(match[2]) + 1, 1)
