"""A track record: forecasts beside outcomes, from this engine or from any other system."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from varcore.arrays import Bools, Floats
from varcore.errors import InputError
from varcore.limits import check_horizon, check_level, tail_probability
from varcore.validation.tests.events import Events
from varcore.validation.tests.null import Null

_EDGE = 1e-16
_DATES = ("datetime64", "datetime", "date", "period")


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """VaR and ES are positive for a loss. `dates` are those on which the outcomes were known."""

    realized: Floats
    var: Floats
    level: float
    horizon: int
    dates: pd.Index
    es: Floats | None = None
    pit: Floats | None = None
    worst_point: bool = False

    @classmethod
    def checked(
        cls,
        realized: ArrayLike,
        var: ArrayLike,
        level: float = 0.99,
        horizon: int = 1,
        es: ArrayLike | None = None,
        pit: ArrayLike | None = None,
    ) -> Self:
        """From a caller's own series. A single VaR or ES stands for every date."""
        dates = _shared_index({"realized": realized, "var": var, "es": es, "pit": pit})
        outcomes = _numbers("realized", realized)
        size = len(outcomes)
        transforms = None if pit is None else _numbers("pit", pit, size)
        if transforms is not None and not ((transforms >= 0) & (transforms <= 1)).all():
            raise InputError(
                "pit must lie between 0 and 1: it is the forecast probability of an outcome "
                f"below the realized one. Here it runs from {transforms.min():g} to "
                f"{transforms.max():g}."
            )
        return cls(
            outcomes,
            _losses("var", var, size),
            check_level(level),
            check_horizon(horizon),
            pd.RangeIndex(size) if dates is None else dates,
            None if es is None else _losses("es", es, size),
            transforms,
        )

    @property
    def size(self) -> int:
        return len(self.realized)

    @property
    def p(self) -> float:
        return tail_probability(self.level)

    @property
    def expected(self) -> float:
        return self.p * self.size

    @property
    def null(self) -> Null:
        return Null(self.size, self.horizon, self.worst_point)

    @property
    def riskless(self) -> bool:
        return not (self.var.any() or self.realized.any())

    @cached_property
    def violated(self) -> Bools:
        return self.realized < -self.var

    @cached_property
    def violations(self) -> Events:
        """Each with its loss."""
        return Events.where(self.violated, -self.realized)

    @property
    def count(self) -> int:
        return len(self.violations.day)

    @cached_property
    def scores(self) -> Floats | None:
        """The transforms as standard normal values, kept finite where they are 0 or 1."""
        if self.pit is None:
            return None
        return ndtri(np.where(self.pit > 0, np.minimum(self.pit, 1 - _EDGE), _EDGE))

    def part(self, rows: slice | Bools) -> Self:
        return replace(
            self,
            realized=self.realized[rows],
            var=self.var[rows],
            dates=self.dates[rows],
            es=None if self.es is None else self.es[rows],
            pit=None if self.pit is None else self.pit[rows],
        )


def _shared_index(series: dict[str, object]) -> pd.Index | None:
    labelled = {n: s.index for n, s in series.items() if isinstance(s, pd.Series | pd.DataFrame)}
    if not labelled:
        return None
    (first, index), *others = labelled.items()
    for name, other in others:
        if not other.equals(index):
            raise InputError(
                f"{first} and {name} have different indexes ({len(index):,} and {len(other):,} "
                "rows). Give each forecast the label of its outcome, or pass arrays to match "
                "them by position."
            )
    if index.inferred_type in _DATES:
        if not index.is_monotonic_increasing:
            raise InputError(f"The dates of {first} are not in ascending order. Sort them first.")
        if index.has_duplicates:
            twice = index[index.duplicated()].astype(str)[0]
            raise InputError(
                f"The date {twice} appears more than once in {first}. Keep one row per date, or "
                "pass arrays to take the rows as they stand."
            )
    return index


def _numbers(name: str, values: ArrayLike, size: int | None = None) -> Floats:
    try:
        # NumPy would turn dates, and the true or false of a violation, into numbers.
        if values is None or np.asarray(values).dtype.kind in "bcmM":
            raise TypeError
        numbers = np.atleast_1d(np.array(values, dtype=np.float64).squeeze())
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} must hold numbers only: no text, dates, or true and false. Convert or drop "
            "the rest."
        ) from None
    if numbers.ndim != 1 or len(numbers) == 0:
        raise InputError(
            f"{name} must be one series with at least one value, not of shape {numbers.shape}."
        )
    if size is not None and len(numbers) != size:
        raise InputError(
            f"realized has {size:,} values and {name} has {len(numbers):,}. "
            "Pass one forecast for each outcome."
        )
    masked = np.ma.getmaskarray(values).ravel() if np.ma.isMaskedArray(values) else False
    missing = np.flatnonzero(~np.isfinite(numbers) | masked)
    if len(missing):
        raise InputError(
            f"{name} is missing or infinite in {len(missing):,} of {len(numbers):,} rows, first "
            f"at position {missing[0]:,}. Drop those rows from every series."
        )
    return numbers


def _losses(name: str, values: ArrayLike, size: int) -> Floats:
    single = np.isscalar(values) or getattr(values, "ndim", None) == 0
    numbers = _numbers(name, np.full(size, values) if single else values, size)
    if numbers.any() and (numbers <= 0).all():
        raise InputError(
            f"Every {name} is negative{'' if numbers.all() else ' or zero'}, but a loss is written "
            f"as a positive number. Pass -{name}."
        )
    return numbers
