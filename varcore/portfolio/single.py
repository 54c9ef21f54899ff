"""One series that moves by differences, held in some size, and so measured in money."""

from dataclasses import replace
from typing import Self

from varcore.data.differences import by_differences
from varcore.data.prices import Prices
from varcore.data.wording import quoted
from varcore.notes import INFO, WARNING, Note
from varcore.portfolio.holdings import Holdings, Position
from varcore.portfolio.instruments.duration import Duration
from varcore.portfolio.market.curve import term_in_years
from varcore.portfolio.portfolio import Portfolio

_USUAL_TERM = 10.0
_TICKER_TERMS = {"^IRX": 0.25, "^FVX": 5.0, "^TNX": 10.0, "^TYX": 30.0}


class Single(Portfolio):
    """A quantity of a level or of a P&L, or an amount with a duration on a yield."""

    @classmethod
    def sized(
        cls,
        prices: Prices,
        moves: str | None,
        amount: float,
        quantity: float | None,
        duration: float | None,
    ) -> Self:
        (asset,) = prices.assets
        prices = by_differences(prices, {asset: moves} if moves else {})
        if prices.moves[asset] != "yields":
            units = quantity or (1.0 if amount > 0 else -1.0)
            return cls.of(Holdings((Position(asset, units, "quantity"),)), prices)
        years, notes = (duration, ()) if duration else _par_duration(prices)
        held = Duration(asset, asset, amount, years)
        prices = replace(
            prices, remarks=(*(r for r in prices.remarks if r.kind != "duration"), *notes)
        )
        return cls.of(Holdings(derivatives=(held,)), prices)

    @property
    def series(self) -> Prices:
        return self._prices

    def described(self, name: str) -> str:
        """What is held, as the subject of a sentence."""
        (held,) = self.holdings.instruments
        if isinstance(held, Duration):
            amount = f"{held.amount:,.0f} {self.currency}".strip()
            return f"a position of {amount} with a duration of {held.duration:.3g} on {name}"
        if "pnl" in self._prices.moves.values():
            return name if held.held == 1 else f"{held.held:,.10g} times {name}"
        return f"a quantity of {held.held:,.10g} of {name}"


def _par_duration(prices: Prices) -> tuple[float, tuple[Note, ...]]:
    """The modified duration of a par bond of the term that the series' name gives."""
    name, rate = prices.assets[0], float(prices.close.iloc[-1, 0]) / 100
    words = name.split()
    phrases = [name, *(" ".join(words[at : at + 2]) for at in range(len(words))), *words]
    terms = (_TICKER_TERMS.get(text) or term_in_years(text, "actual/365") for text in phrases)
    term = next((term for term in terms if term and term <= 50), None)
    years = term or _USUAL_TERM
    duration = (1 - (1 + rate / 2) ** (-2 * years)) / rate if 0 < abs(rate) < 1 else years
    text = (
        f"The duration is {duration:.2f}, that of a par bond of {years:g} years at today's yield."
    )
    if term is None:
        text += f" {quoted(name)} names no term, so that is a guess: set `duration`."
    return duration, (Note(text, "duration", INFO if term else WARNING),)
