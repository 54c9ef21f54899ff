"""What the rolling driver forecasts: one price series, or anything that behaves like one."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from varcore.arrays import Bools, Floats, Ints
from varcore.data.differences import step_of
from varcore.data.frequency import frequency_note
from varcore.data.prices import Prices
from varcore.data.quality import flag_notes, flags_on
from varcore.errors import InputError
from varcore.methods.base import Fit, History, Method, Prediction
from varcore.methods.distributions import Scaled
from varcore.methods.pooled.moves import BookHistory, as_days
from varcore.notes import Note, as_notes
from varcore.parallel import Progress, blocks

_BLOCK_ORIGINS = 4000


@dataclass(frozen=True, eq=False)
class Windows:
    """Origin i knows returns `starts[i]` to `ends[i] - 1`."""

    starts: Ints
    ends: Ints
    refit_every: int = 1

    def part(self, rows: slice | Ints | Bools) -> "Windows":
        return Windows(self.starts[rows], self.ends[rows], self.refit_every)


@runtime_checkable
class Subject(Protocol):
    """A portfolio implements this, and so works wherever prices do."""

    @property
    def return_dates(self) -> pd.Index:
        """The date on which each return ends."""

    @property
    def frequency(self) -> str: ...

    @property
    def breadth(self) -> int:
        """How many exposures are valued at each origin; none for one series."""

    def predict(
        self, method: Method, windows: Windows, horizon: int, progress: Progress
    ) -> Prediction: ...

    def fit(self, method: Method, windows: Windows) -> Fit: ...

    def outcomes(self, ends: Ints, horizon: int, worst_point: bool) -> Floats:
        """The result of the `horizon` periods after each origin, or its lowest point on the way."""

    def past_results(self, start: int, end: int) -> Floats:
        """What the holdings of origin `end` would have made in each of the periods from `start`."""

    @property
    def linear(self) -> bool:
        """Whether twice the move gives about twice the result, as it does not with options."""

    def largest_loss(self) -> float | None:
        """Today's value, where results are in money and no more than that can be lost."""

    def gross_exposure(self, ends: Ints) -> Floats | None:
        """The gross value at each origin if results are in money; None if in log returns."""

    def notes_on(self, method: Method, first: Any, last: Any) -> tuple[Note, ...]:
        """What bears on the returns from the date `first` to `last`, as this method reads them."""

    def unavailable(self, method: Method) -> str | None:
        """Why the method cannot run on this subject, if so."""


@dataclass(frozen=True, eq=False)
class SingleAsset:
    prices: Prices

    @cached_property
    def _returns(self) -> pd.Series:
        return self.prices.log_returns()

    @property
    def return_dates(self) -> pd.Index:
        return self._returns.index

    @property
    def frequency(self) -> str:
        return self.prices.frequency

    @property
    def breadth(self) -> int:
        return 0

    def history(self, windows: Windows) -> History:
        known = np.array(self._returns.to_numpy()[: windows.ends[-1]], dtype=np.float64)
        used = known[windows.starts[0] :]
        if np.ptp(used) <= 1e-12:
            raise InputError(
                f"The series is constant: all {len(used):,} returns in use are the same, so there "
                "is no risk to measure. Choose another column, or a period in which prices move."
            )
        return History(
            known, windows.starts, windows.ends, windows.refit_every, self.prices, self.frequency
        )

    def predict(
        self, method: Method, windows: Windows, horizon: int, progress: Progress
    ) -> Prediction:
        return method.predict(self.history(windows), horizon, progress)

    def fit(self, method: Method, windows: Windows) -> Fit:
        dates = self.return_dates[windows.starts[-1] : windows.ends[-1]]
        return method.fit(self.history(windows), dates)

    def outcomes(self, ends: Ints, horizon: int, worst_point: bool) -> Floats:
        spans, results = sliding_window_view(self._returns.to_numpy(), horizon), np.empty(len(ends))
        for rows in blocks(len(ends), _BLOCK_ORIGINS):
            paths = spans[ends[rows]].cumsum(axis=1)
            results[rows] = paths.min(axis=1) if worst_point else paths[:, -1]
        return results

    def past_results(self, start: int, end: int) -> Floats:
        return self._returns.to_numpy()[start:end]

    @property
    def linear(self) -> bool:
        return True

    def largest_loss(self) -> None:
        return None

    def gross_exposure(self, ends: Ints) -> Floats | None:
        return None

    def notes_on(self, method: Method, first: Any, last: Any) -> tuple[Note, ...]:
        prices = self.prices
        flags = flags_on(prices.flags, first, last, method.reads(prices))
        remarks = [note for note in prices.remarks if note.kind != "index"]  # of the chart alone
        said = [frequency_note(prices.frequency), *remarks, *flag_notes(flags, False)]
        return as_notes(said, "frequency")

    def unavailable(self, method: Method) -> str | None:
        return method.unavailable(self.prices)


@dataclass(frozen=True, eq=False)
class Differences(SingleAsset):
    """Results are the gain on one unit, in the series' own. A yield's is its fall, which is the
    gain on 100 held at a duration of 1."""

    @cached_property
    def _kind(self) -> str:
        return self.prices.moves[self.prices.assets[0]]

    @cached_property
    def _returns(self) -> pd.Series:
        return self.prices.log_returns() * (-1 if self._kind == "yields" else 1)

    @cached_property
    def _step(self) -> float:
        return step_of(self.prices.close.to_numpy()[:, 0])

    def history(self, windows: Windows) -> History:
        changes = super().history(windows)
        scaled = replace(changes, returns=changes.returns / self._step, prices=None)
        # A fall is no more like a crash than a rise is, so the tails lean neither way.
        lean = np.zeros(len(scaled))
        return BookHistory(**vars(scaled), dates=as_days(self.return_dates), lean=lean)

    def predict(
        self, method: Method, windows: Windows, horizon: int, progress: Progress
    ) -> Prediction:
        result = super().predict(method, windows, horizon, progress)
        return replace(result, distribution=Scaled(result.distribution, 0.0, self._step))

    def fit(self, method: Method, windows: Windows) -> Fit:
        fit = super().fit(method, windows)
        note = f"The model is of the series' changes, divided by {self._step:g}."
        return replace(fit, notes=(note, *fit.notes))

    def gross_exposure(self, ends: Ints) -> Floats:
        if self._kind == "levels":
            return np.abs(self.prices.close.to_numpy()[ends, 0])
        return np.full(len(ends), 100.0 if self._kind == "yields" else 0.0)

    def unavailable(self, method: Method) -> str | None:
        return method.unavailable(None)


def data_notes(
    subject: Subject, method: Method, windows: Windows, ahead: int = 0
) -> tuple[Note, ...]:
    """Those of these windows, and of the outcomes `ahead` of them that are known."""
    dates = subject.return_dates[windows.starts[0] : windows.ends[-1] + ahead]
    notes = subject.notes_on(method, dates[0], dates[-1])
    if subject.frequency == "daily" and any(note.kind == "filled weekends" for note in notes):
        # Beside assets that rest at weekends, the filled days are not among the dates.
        counted = np.bincount(pd.DatetimeIndex(dates).day_of_week, minlength=7).all()
        return tuple(note for note in notes if counted or note.kind != "filled weekends")
    return notes


def as_subject(source: Prices | Subject) -> Subject:
    if isinstance(source, Prices):
        return (Differences if source.moves else SingleAsset)(source.single())
    if isinstance(source, Subject):
        return source
    raise InputError(
        f"Expected prices or a portfolio, not a {type(source).__name__}. "
        "Pass the data through varcore.load or varcore.from_returns first."
    )
