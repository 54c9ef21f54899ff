"""What the formula reads from each window. Only `unit` depends on the scale of the returns.

Each origin's moves are a row of a table, newest last and with zeros before the window
starts, so no origin can read outside its own window.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from varcore.arrays import Floats, Ints
from varcore.methods.pooled.moves import DEPTH, Moves
from varcore.parallel import Progress, blocks, no_progress, parallel_map

DAYS_IN = {"daily": 1, "seven-day": 1, "weekly": 5, "monthly": 21}

# Sizes over the unit, whose squares add. A number is a half-life in days.
SIZES = (
    *("unit", "window", "true_range_100", "true_range_25", "true_range_8", "true_range_2"),
    *("range_8", "range_2", "range_0.5", "root_square_25", "root_square_3"),
    *("fall_25", "rise_25", "fall_5", "rise_5", "echo"),
)
# Traits, which multiply.
TRAITS = ("tails", "skew", "leverage", "trend", "own_leverage", "range_excess", "swings")

_HALF_LIVES = (0.5, 2, 3, 5, 8, 25, 100, 250, np.inf)
_AGES = np.arange(DEPTH)[::-1]
_BLOCK = 128  # origins at a time
_CAP = 4  # times the usual move: one jump must not set the level for years
_PRIOR_MOVES = 250  # a window's traits are diluted with so many ordinary moves
_USUAL_EXCESS, _USUAL_SWINGS = 0.085, 0.22
_QUARTER, _QUIET_AFTER = 91, 40


@dataclass(frozen=True, eq=False)
class Inputs:
    """A row per origin."""

    unit: Floats  # the mean size of a day's move, over about a year; 0 if the price never moved
    sizes: Floats
    traits: Floats
    sound: Floats  # the share of recent moves that have a sound high and low
    activity: Floats  # moves per period

    def mirrored(self) -> "Inputs":
        """Those of the same series upside down."""
        opposite = {"fall": "rise", "rise": "fall"}
        order = [SIZES.index(opposite.get(name[:4], name[:4]) + name[4:]) for name in SIZES]
        signs = np.where(np.isin(TRAITS, ("skew", "leverage", "trend")), -1.0, 1.0)
        return Inputs(
            self.unit, self.sizes[:, order], self.traits * signs, self.sound, self.activity
        )


def read_inputs(moves: Moves, frequency: str, progress: Progress = no_progress) -> Inputs:
    count, days = len(moves.ends), DAYS_IN[frequency]
    names = ("level", "sound", "activity", *SIZES, *TRAITS)
    table = np.zeros((count, len(names)))
    tables = _Tables(moves, days)
    # Once it has freed an array this large, glibc keeps the blocks' memory between them instead of
    # asking the system again each time. That halves the time.
    np.empty(24 * _BLOCK * DEPTH)
    moving = np.flatnonzero(moves.ends > moves.starts)

    def fill(rows: slice) -> None:
        found = tables.inputs(moving[rows])
        table[moving[rows]] = np.array([found[name] for name in names]).T

    parallel_map(fill, blocks(len(moving), _BLOCK), progress, "Reading the windows")
    sizes, traits = np.split(table[:, 3:], [len(SIZES)], axis=1)
    return Inputs(table[:, 0] / np.sqrt(days), sizes, traits, table[:, 1], table[:, 2])


class _Tables:
    def __init__(self, moves: Moves, days: int) -> None:
        self.moves = moves
        # Weekly and monthly data keep the same memory in time, but never rest on one return alone.
        self.periods = {life: max(life / days, min(life, 2)) for life in _HALF_LIVES}
        self.weights = 0.5 ** (_AGES / np.array(list(self.periods.values()))[:, None])
        self.totals = np.cumsum(self.weights.T[::-1], axis=0)
        self.has_ranges = bool(moves.sound.any())
        self._rows: dict[str, np.ndarray] = {}

    def inputs(self, origins: Ints) -> dict[str, Floats]:
        ends = self.moves.ends[origins]
        counts = ends - self.moves.starts[origins]
        outside = int(DEPTH - counts.min())
        known = _AGES[:outside] < counts[:, None]
        totals, dilution = self.totals[counts - 1], 1 / (counts + _PRIOR_MOVES)

        def inside(table: np.ndarray) -> np.ndarray:
            table[:, :outside] = np.where(known, table[:, :outside], 0)
            return table

        def read(name: str) -> np.ndarray:
            return inside(self._windows(name)[ends])

        def means(table: Floats) -> dict[float, Floats]:
            # Row by row, or BLAS would start threads that cost far more than they save.
            sums = (self.weights @ table[:, :, None])[:, :, 0]
            return dict(zip(_HALF_LIVES, (sums / totals).T, strict=True))

        returns = read("returns")
        size = np.abs(returns)
        true_range = read("true_ranges") if self.has_ranges else size
        plain = means(size)
        yearly = plain[250][:, None]
        # What a move was expected to be on its eve.
        usual = _before(inside(true_range - yearly), 8)
        usual *= 0.75
        usual += yearly
        cap = _CAP * np.maximum(usual, yearly)
        capped = np.clip(returns, -cap, cap)
        level = means(np.abs(capped))
        unit, drift, squares = level[250], means(capped), means(returns * returns)
        spans = means(np.minimum(true_range, cap, out=cap)) if self.has_ranges else level
        ranges = means(read("ranges")) if self.has_ranges else plain
        sound = means(read("sound"))[8] if self.has_ranges else np.zeros(len(ends))
        waits = read("waits")
        waits[np.arange(len(ends)), DEPTH - counts] = 1  # the first began before the window

        found = {"level": unit, "sound": sound, "activity": 1 / means(waits)[100]}
        found |= {"unit": np.ones(len(ends)), "window": plain[np.inf] / unit}
        found |= {f"true_range_{life}": spans[life] / spans[250] for life in (2, 8, 25, 100)}
        # Over the capped mean, or a jump would pass for calm once it had left the short memory.
        typical = np.minimum(ranges[250], 1.25 * spans[250])
        found |= {f"range_{life}": ranges[life] / typical for life in (0.5, 2, 8)}
        found |= {f"root_square_{life}": np.sqrt(squares[life]) / unit for life in (3, 25)}
        for life in (5, 25):
            run = drift[life] * np.sqrt(np.minimum(self.periods[life], counts / 3))
            found |= {f"fall_{life}": np.maximum(-run, 0) / unit}
            found |= {f"rise_{life}": np.maximum(run, 0) / unit}
        trend = np.sqrt(self.periods[5]) * drift[5] / (0.75 * level[8] + 0.25 * unit)

        shocks = np.clip(returns / usual, -_CAP, _CAP)
        surprise = np.abs(shocks)
        excess = shocks - np.clip(shocks, -2, 2)
        surprise -= (surprise.sum(axis=1) / counts)[:, None]
        leverage = 30 * dilution * _dot(_before(shocks, 5), surprise)
        calm = inside(np.sqrt(usual / yearly))
        spread = np.sqrt(np.maximum(_dot(calm, calm) * counts / calm.sum(axis=1) ** 2 - 1, 0))
        return found | {
            "tails": 20 * dilution * (np.abs(excess).sum(axis=1) - _USUAL_EXCESS * counts),
            "skew": 20 * dilution * excess.sum(axis=1),
            "leverage": np.clip(leverage, -2, 2),
            "trend": trend,
            "own_leverage": trend * np.clip(leverage, -2, 2),
            "range_excess": np.clip(np.log(spans[250] / unit), -0.4, 0.4),
            "swings": 5 * dilution * counts * np.minimum(2 * spread - _USUAL_SWINGS, 0.2),
            "echo": self._echo(origins, true_range / usual, sound, counts),
        }

    def _echo(self, origins: Ints, surprises: Floats, sound: Floats, counts: Ints) -> Floats:
        """Whether the price tended to jump a whole number of quarters before the next day, as a
        share does when its company reports."""
        if self.moves.next_days is None:
            return np.zeros(len(origins))
        # A range is a steadier measure than a return, so less of it makes a jump.
        surprises -= (2.5 - 0.8 * sound)[:, None]
        surprises *= (1 + 0.6 * sound)[:, None]
        jumps = np.clip(surprises, 0, _CAP, out=surprises)
        lags = self.moves.next_days[origins, None] - self._windows("days")[self.moves.ends[origins]]
        weights = _echo_weights().take(lags, mode="clip")
        if counts.min() < DEPTH:
            weights *= counts[:, None] > _AGES
        beyond_chance = _dot(weights, jumps) - weights.sum(axis=1) * jumps.sum(axis=1) / counts
        # A jump in the last weeks may have been this quarter's report.
        return np.maximum(beyond_chance, 0) * np.exp(-jumps[:, -_QUIET_AFTER:].max(axis=1) / _CAP)

    def _windows(self, name: str) -> np.ndarray:
        """Row i holds the moves before move i."""
        if name not in self._rows:
            self._rows[name] = sliding_window_view(
                np.pad(getattr(self.moves, name), (DEPTH, 0)), DEPTH
            )
        return self._rows[name]


def _dot(left: Floats, right: Floats) -> Floats:
    return np.einsum("ij,ij->i", left, right)


def _before(table: Floats, half_life: float) -> Floats:
    """In each column, the exponentially weighted mean of the columns before it, started at 0."""
    growth, shrinkage = _growth(half_life)
    sums = np.zeros_like(table)
    np.cumsum(table[:, :-1] * growth, axis=1, out=sums[:, 1:])
    sums *= shrinkage
    return sums


@cache
def _growth(half_life: float) -> tuple[Floats, Floats]:
    growth = 2.0 ** (np.arange(DEPTH) / half_life)
    return growth[1:], (1 - 0.5 ** (1 / half_life)) / growth


@cache
def _echo_weights() -> Floats:
    """By lag in calendar days: the same weekday 13, 26, ... weeks back, above all in whole years,
    and a little for a day or a week to either side."""
    quarters = _QUARTER * np.arange(1, 16)
    weights = np.zeros(quarters[-1] + 9)
    weights[quarters] = 0.07
    weights[quarters[3::4]] += 0.1
    weights[quarters[3]] += 0.2
    weights[quarters[:, None] + np.array([-7, -1, 1, 7])] = 0.025
    return weights
