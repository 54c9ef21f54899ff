"""What the methods that forecast volatility by least squares share."""

import numpy as np
import pandas as pd

from varcore.arrays import Bools, Floats, Ints
from varcore.methods.base import FAILED, FALLBACK, Fit, History
from varcore.notes import as_notes
from varcore.parallel import blocks

_BLOCK_VALUES = 100_000
NO_VARIANCE = 1e-30  # stands for the variance of a window in which nothing moved


def window_blocks(history: History) -> list[slice]:
    """Blocks of origins whose windows fit in the processor's cache together."""
    return blocks(len(history), max(1, _BLOCK_VALUES // int(history.sizes.max())))


def row_means(table: Floats, sizes: Ints) -> Floats:
    """The mean of each row's first `sizes` values, whatever the width of the table."""
    return np.cumsum(table, axis=1)[np.arange(len(table)), sizes - 1] / sizes


def in_use(history: History) -> Bools:
    """Which returns lie in at least one window."""
    length = int(history.ends[-1]) + 1
    opened = np.bincount(history.starts, minlength=length)
    return np.cumsum(opened - np.bincount(history.ends, minlength=length))[:-1] > 0


def carry_forward(found: Floats, status: np.ndarray, history: History) -> tuple[Floats, np.ndarray]:
    """From a row per refit to a row per origin, with the last good fit in place of a failed one."""
    refits = np.arange(len(found))
    source = np.maximum.accumulate(np.where(status != FAILED, refits, -1))
    status = np.where((source >= 0) & (source < refits), FALLBACK, status)
    latest = np.arange(len(history)) // history.refit_every
    return found[np.where(source >= 0, source, refits)][latest], status[latest]


def kept_positive(forecasts: Floats, usual: Floats, floor: float) -> Floats:
    """At least `floor` times the usual level, and that level itself in place of a negative one.

    A linear forecast turns negative mostly just after a spike, when a floor would be far too low.
    """
    return np.where(forecasts <= 0, usual, np.maximum(forecasts, floor * usual))


def repair_notes(raw: Floats, kept: Floats, floor: str) -> tuple[str, ...]:
    """Count the origins, a row each, whose forecasts `kept_positive` changed."""
    negative = (raw <= 0).any(axis=1)
    raised = (kept > raw).any(axis=1) & ~negative
    events = (
        (negative, "was zero or negative, and the window's average took its place"),
        (raised, f"was raised to its floor, {floor}"),
    )
    said = (
        f"At {origins.sum():,} of {len(raw):,} origins a volatility forecast {event}."
        if len(raw) > 1
        else f"A volatility forecast {event}."
        for origins, event in events
        if origins.any()
    )
    return as_notes(said, "floor")


def describe(
    method: str,
    params: dict[str, float],
    slopes: Floats,
    errors: Floats,
    returns: Floats,
    variances: Floats,
    notes: tuple[str, ...],
) -> Fit:
    """A Fit with White's standard errors. `slopes` has each parameter's effect on the fit."""
    size = np.maximum(np.linalg.norm(slopes, axis=0), 1e-300)
    influence = np.linalg.pinv(slopes / size) * errors
    named = pd.Series(params, dtype=float)
    std_errors = np.where(size > 1e-300, np.linalg.norm(influence, axis=1) / size, np.nan)
    loglik = -0.5 * np.sum(np.log(2 * np.pi * variances) + returns**2 / variances)
    basis = (
        "The parameters are least-squares estimates, with White's standard errors. The "
        "log-likelihood is that of the returns, taken as normal with the fitted variances."
    )
    return Fit(
        method,
        named,
        pd.Series(std_errors, named.index),
        float(loglik),
        len(returns),
        notes=(basis, *notes),
    )
