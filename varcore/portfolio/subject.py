"""A valued book as the rolling driver sees it: the `Subject` protocol."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.data.quality import flag_notes, flags_on
from varcore.errors import InputError
from varcore.forecasting.subject import Windows
from varcore.methods.base import Fit, History, Method, Prediction
from varcore.notes import Note, warning
from varcore.parallel import Progress
from varcore.portfolio.approaches import dispatch
from varcore.portfolio.approaches.series import own_history
from varcore.portfolio.approaches.staging import in_stages
from varcore.portfolio.assumptions import assumptions
from varcore.portfolio.coverage import Coverage
from varcore.portfolio.market.history import history_of
from varcore.portfolio.valuation import Valuation


class BookSubject:
    valuation: Valuation

    @property
    def return_dates(self) -> pd.Index:
        return self.valuation.market.dates[1:]

    @property
    def frequency(self) -> str:
        return self.valuation.market.frequency

    @property
    def breadth(self) -> int:
        return self.valuation.leg_count

    def predict(
        self, method: Method, windows: Windows, horizon: int, progress: Progress
    ) -> Prediction:
        exposures = self.valuation.exposures(windows.ends)

        def stage(row: int, origins: slice, progress: Progress) -> Prediction:
            market, part = self.valuation.market_on(row), windows.part(origins)
            if first := int(part.starts.min()):  # or every stage would revalue the whole history
                part = replace(part, starts=part.starts - first, ends=part.ends - first)
                market = market.since(first)
            return dispatch.predict(method, market, exposures[origins], part, horizon, progress)

        result = in_stages(self.valuation.factors.timeline, windows, stage, progress)
        held = self.valuation.market.size(exposures) > 0
        if held[0] or not held.any():
            return result
        cause = (
            f"Nothing held had a price yet at {held.argmax():,} of {len(held):,} origins, so they "
            "can have no violation, and the tests are misled."
        )
        note = warning(cause, "unlisted", "Test only the later ones", test_size=int(held.sum()))
        return replace(result, notes=(note, *result.notes))

    def history(self, windows: Windows) -> History:
        """The portfolio's own return series, as a single-series method sees it."""
        market, exposures = self.valuation.market, self.valuation.exposures(windows.ends)
        if market.riskless(exposures, windows).any():
            raise InputError(
                "The portfolio neither gains nor loses on any day of the window, so there is no "
                "model to fit. Change a position, or choose one asset."
            )
        if not market.formulas:
            return own_history(market, market.returns(), exposures, windows)[0]
        pnl = self.past_results(0, int(windows.ends[-1]))
        return history_of(pnl / market.size(exposures[-1]), windows, market.frequency)

    def fit(self, method: Method, windows: Windows) -> Fit:
        dates = self.return_dates[windows.starts[-1] : windows.ends[-1]]
        fit = method.fit(self.history(windows), dates)
        note = "The model is of the portfolio's own return: its P&L over its gross exposure."
        if self.has_differences:
            size = self.valuation.market.size(self.valuation.whole)
            note = f"The model is of the P&L divided by {size:,.6g}, which makes it like a return."
        if self.valuation.market.formulas:
            note += " The forecast itself fits it to each underlying, and revalues the options."
        return replace(fit, notes=(note, *fit.notes))

    def outcomes(self, ends: Ints, horizon: int, worst_point: bool) -> Floats:
        market, exposures = self.valuation.settled, self.valuation.exposures(ends)
        results = [
            market.outcomes(exposures, ends, days)
            for days in range(1 if worst_point else horizon, horizon + 1)
        ]
        return market.without_rounding(np.min(results, axis=0), exposures)

    def past_results(self, start: int, end: int) -> Floats:
        market, (exposures,) = self.valuation.market, self.valuation.exposures(np.array([end]))
        return market.pnl(market.log_returns(1, slice(start, end)), exposures, end, 1)

    @property
    def has_differences(self) -> bool:
        return bool(self.valuation.market.steps.any())

    @property
    def linear(self) -> bool:
        return not self.valuation.market.formulas

    def largest_loss(self) -> float | None:
        market, valuation = self.valuation.market, self.valuation
        if (valuation.whole[market.at_risk] < 0).any() or market.by_differences.any():
            return None
        return float((valuation.whole * market.worth(valuation.today)[:, 0])[market.at_risk].sum())

    def gross_exposure(self, ends: Ints) -> Floats:
        return self.valuation.gross(ends)

    def notes_on(self, method: Method, first: Any, last: Any) -> tuple[Note, ...]:
        flags = flags_on(self.valuation.factors.flags, first, last, ())
        covered = self._coverage.notes(self.return_dates.slice_indexer(first, last))
        return *covered, *self._assumptions, *flag_notes(flags, several_assets=True, held=True)

    def unavailable(self, method: Method) -> str | None:
        if method.worst_point and self.valuation.market.formulas:
            return (
                "The worst point on the way is not available for a portfolio with options. Choose "
                "a method that measures the end of the horizon."
            )
        return method.unavailable(None)

    @cached_property
    def _coverage(self) -> Coverage:
        return Coverage(self.valuation)

    @cached_property
    def _assumptions(self) -> tuple[Note, ...]:
        notes = assumptions(self.valuation)
        how = " In a portfolio, hold it as one of the `durations`."
        return tuple(n.but(n + how, remedy=None) if n.kind == "yields" else n for n in notes)
