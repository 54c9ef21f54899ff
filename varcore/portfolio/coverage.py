"""How much of a portfolio rests on its own history, on filled history, and on none."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.frequency import PERIOD_NAMES
from varcore.data.wording import counted, day, listed, quoted
from varcore.notes import INFO, WARNING, Note
from varcore.portfolio.holdings import CASH
from varcore.portfolio.market import columns
from varcore.portfolio.market.calendar import SLACK
from varcore.portfolio.market.exchange import rate_along
from varcore.portfolio.market.matching import Match, strays
from varcore.portfolio.valuation import Valuation

COVERAGE = "coverage"  # the kind of the note that gives the shares
OWN, FILLED, PROXY, LEFT_OUT = "own", "filled", "proxy", "left out"
_PEERS, _ITSELF = "the other assets", "its own returns"
# Past these shares of the gross exposure, the figure is not to be relied on.
_MOST_FILLED, _MOST_LEFT_OUT = 0.25, 0.05
_ALL = slice(None)


class Shares(NamedTuple):
    """Of the gross exposure. A position that is filled on a third of the days counts a third."""

    own: float
    filled: float
    left_out: float
    unvalued: int  # positions left out whose value is unknown, and so in no share

    @property
    def is_whole(self) -> bool:
        return not (self.filled or self.left_out or self.unvalued)

    def __str__(self) -> str:
        unvalued = f", besides {counted(self.unvalued, 'position')} of unknown value"
        return (
            f"Of the gross exposure, {_share(self.own)} rests on its own history, "
            f"{_share(self.filled)} on filled history, and {_share(self.left_out)} is left out"
            f"{unvalued * bool(self.unvalued)}."
        )


class Coverage:
    def __init__(self, valuation: Valuation) -> None:
        self._valuation, self._factors = valuation, valuation.factors
        self._timeline, self._matching = self._factors.timeline, self._factors.matching
        self._left_out = [line for line in self._matching.lines if line.left_out]
        self._unvalued = [use for use in self._matching.uses if use.left_out]

    def shares(self, rows: slice = _ALL) -> Shares:
        """Over those returns."""
        kept, out = np.abs(self._values), np.abs(self._left_out_values)
        gross = kept.sum() + np.nansum(out) or np.inf
        filled = kept @ self._filled_days(rows) / len(self._timeline.dates[1:][rows]) / gross
        left_out = float(np.nansum(out) / gross)
        own = max(0.0, round(1 - filled - left_out, 12))
        return Shares(own, float(filled), left_out, int(np.isnan(out).sum()) + len(self._unvalued))

    def table(self) -> pd.DataFrame:
        factors, kept = self._factors, self._matching.kept
        days, returns = self._filled_days(_ALL), len(self._timeline.dates) - 1
        rows = [{"status": FILLED if count else OWN, "filled": count} for count in days]
        for row, lacking in zip(rows, self._lacking, strict=True):
            row |= self._estimate(lacking[0]) if lacking else {}
        for row, line in zip(rows, kept, strict=False):
            row |= self._own_quotes(line)
            if line.proxy and not line.own:
                row |= {"status": PROXY, "source": line.proxy, "beta": 1.0, "filled": returns}
        rows += [
            {"status": LEFT_OUT, "filled": 0, "reason": line.left_out, **self._own_quotes(line)}
            for line in self._left_out
        ]
        rows += [
            {"status": LEFT_OUT, "filled": 0, "reason": use.left_out} for use in self._unvalued
        ]
        names = [*factors.names, *map(_name, self._left_out)]
        names += [use.instrument.name for use in self._unvalued]
        headings = ["status", "quotes", "first", "last", "filled", "source", "beta", "reason"]
        table = pd.DataFrame(rows, pd.Index(columns.numbered(names), name="position"), headings)
        table = table.astype({"source": object, "reason": object})
        table = table.fillna({"quotes": 0, "source": "", "reason": ""}).astype({"quotes": int})
        out = [*self._left_out_values, *[np.nan] * len(self._unvalued)]
        table.insert(0, "exposure", np.append(self._valuation.line_exposures, out))
        table.attrs = self.shares()._asdict()
        return table

    def notes(self, rows: slice = _ALL) -> tuple[Note, ...]:
        """Those that bear on these returns."""
        return tuple(self._notes(rows))

    def _notes(self, rows: slice) -> Iterator[Note]:
        if unknown := strays(self._matching):
            names = listed(map(quoted, unknown))
            text = f"Not held, though given a proxy or left out: {names}."
            yield Note(text, "match")
        if not (self._timeline.gaps or self._left_out or self._unvalued or self._by_proxy.any()):
            return
        shares, days = self.shares(rows), self._filled_days(rows)
        yield from self._ended(rows)
        if not shares.is_whole:
            yield Note(str(shares), COVERAGE)
        if filled := np.flatnonzero(days).tolist():
            filled.sort(key=lambda at: -abs(self._values[at]) * days[at])
            period = PERIOD_NAMES[self._valuation.market.frequency]
            each = (f"{self._factors.names[at]} ({counted(days[at], period)})" for at in filled)
            text = f"Missing returns are filled from a proxy for {listed(each, 4)}."
            if grave := shares.filled > _MOST_FILLED:
                text += " So much of the figure is only as good as that proxy."
            yield Note(text, "filled", WARNING if grave else INFO)
        if self._left_out:
            each = (f"{_name(line)} ({line.left_out})" for line in self._left_out)
            grave = shares.left_out > _MOST_LEFT_OUT or shares.unvalued > 0
            text = f"Left out, with all their risk: {listed(each)}."
            yield Note(text, LEFT_OUT, WARNING if grave else INFO)

    def _ended(self, rows: slice) -> Iterator[Note]:
        dates, names = self._timeline.dates, self._timeline.quoted.columns
        stop = rows.indices(len(dates) - 1)[1]
        ended = {
            names[column]: self._factors.close[names[column]].last_valid_index()
            for column, gaps in self._timeline.gaps.items()
            if not len(gaps.quoted) or gaps.quoted[-1] < stop - self._longest_pause(gaps.quoted)
        }
        ended = {name: last for name, last in ended.items() if last < dates[-1]}
        if ended:
            each = (f"{name} on {day(last)}" for name, last in ended.items())
            text = (
                f"Quotes end early: {listed(each, 4)}. The portfolio is measured on "
                f"{day(dates[-1])}, with the last price and filled returns since. Load newer "
                "prices, or remove what is no longer held."
            )
            yield Note(text, "ended", WARNING, tuple(ended))

    @staticmethod
    def _longest_pause(quoted_rows: np.ndarray) -> int:
        """A thinly quoted asset may be silent for longer."""
        return max(SLACK, int(2 * np.median(np.diff(quoted_rows))) if len(quoted_rows) > 1 else 0)

    def _filled_days(self, rows: slice) -> np.ndarray:
        """For each position, how many of those returns are not wholly its own."""
        gaps = self._timeline.gaps
        counts = {
            own: np.any([gaps[factor].missing[rows] for factor in own], axis=0).sum()
            for own in set(self._lacking)
        }
        days = np.array([counts[own] for own in self._lacking], np.int64)
        days[self._by_proxy] = len(self._timeline.dates[1:][rows])
        return days

    @cached_property
    def _lacking(self) -> list[tuple[int, ...]]:
        """Each line's factors that have gaps: of its series, its curve and its exchange rate."""
        factors, gaps = self._factors, self._timeline.gaps
        vertex: dict[str | None, int] = {n: at[0] for n, at in factors.vertex_factors.items()}
        lines = zip(factors.series, factors.curve_of, factors.rate_factors, strict=True)
        return [
            tuple(
                at
                for at in (*map(factors.places.get, series), vertex.get(curve), rate)
                if at in gaps
            )
            for series, curve, rate in lines
        ]

    @cached_property
    def _by_proxy(self) -> np.ndarray:
        mask = np.zeros(len(self._factors.names), dtype=bool)
        mask[: len(self._matching.kept)] = [
            bool(m.proxy and not m.own) for m in self._matching.kept
        ]
        return mask

    @cached_property
    def _values(self) -> Floats:
        """Cash in the base currency is no exposure."""
        return self._valuation.line_exposures * self._valuation.at_risk

    @cached_property
    def _left_out_values(self) -> Floats:
        return np.array([self._value_of(line) for line in self._left_out])

    def _value_of(self, line: Match) -> float:
        """NaN where a price or an exchange rate is lacking."""
        position, factors, prices = line.position, self._factors, self._factors.prices
        if not position.size or position.unit == "weight":
            return position.size * factors.holdings.value
        value = position.size
        if position.unit == "quantity":
            value *= (
                prices.close[line.own].dropna().iloc[-1] if line.own else position.price or np.nan
            )
        code = position.currency or prices.currencies.get(line.own or "", "")
        if not code or not factors.base or code == factors.base:
            return value
        route = columns.route_of(code, factors.base, factors.holdings, prices)
        known = route and all(column in prices.assets for column, _ in route)
        return value * rate_along(route, prices).iloc[-1] if route and known else np.nan

    def _own_quotes(self, line: Match) -> dict[str, object]:
        if not line.own:
            return {}
        quoted_on = self._factors.prices.close[line.own].dropna().index
        return {"quotes": len(quoted_on), "first": quoted_on[0], "last": quoted_on[-1]}

    def _estimate(self, factor: int) -> dict[str, object]:
        factors, gaps = self._factors, self._timeline.gaps[factor]
        name, underlying = factors.close.columns[factor], factors.volatilities.get(factor)
        source = _PEERS if underlying is None else factors.assets[underlying]
        source = self._matching.proxies.get(name, source) if gaps.proxy.any() else _ITSELF
        if factor >= len(factors.assets) + len(factors.foreign):
            return {"source": f"{source}, for its curve"}
        if factor >= len(factors.assets) or underlying is not None:
            return {"source": f"{source}, for {name}"}
        return {
            "source": source,
            "beta": self._timeline.beta(factor) if gaps.proxy.any() else np.nan,
        }


def _name(line: Match) -> str:
    asset = line.position.asset
    return f"{line.position.currency} {asset}".strip() if asset == CASH else asset


def _share(value: float) -> str:
    """Never 0% or 100% for a share that is not."""
    if 0 < value < 0.001 or 0.999 < value < 1:
        return "under 0.1%" if value < 0.5 else "over 99.9%"
    return f"{value:.1%}".replace(".0%", "%")
