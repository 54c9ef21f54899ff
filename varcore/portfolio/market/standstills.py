"""Prices that are only repeated, as a vendor repeats the last one of a suspended share."""

import numpy as np
import pandas as pd

from varcore.arrays import Bools

_FEWEST, _FEWEST_AT_THE_END = 15, 5  # repeats in a row
_FEWEST_MOVES = 20  # a fund that is always worth 1 has not stopped
_STICKY = 0.5  # nor has a peg, or a price that seldom leaves its tick
_CHANCE = 1e-4


def without_standstills(levels: pd.DataFrame, assets: Bools) -> pd.DataFrame:
    """With no quote where an asset stands still for far longer than is its habit."""
    table = levels.to_numpy()
    same = table[1:] == table[:-1]
    stopped = {
        column: _standstills(same[:, column], np.isnan(np.diff(table[:, column])))
        for column in np.flatnonzero(assets & (same.sum(axis=0) >= _FEWEST_AT_THE_END)).tolist()
    }
    if not any(mask.any() for mask in stopped.values()):
        return levels
    table = table.copy(order="K")
    for column, mask in stopped.items():
        table[1:, column][mask] = np.nan
    return pd.DataFrame(table, levels.index, levels.columns, copy=False)


def _standstills(same: Bools, unknown: Bools) -> Bools:
    moved = ~same & ~unknown
    run = np.cumsum(moved)
    lengths = np.bincount(run, same)[run]
    long = same & (lengths >= np.where(run == run[-1], _FEWEST_AT_THE_END, _FEWEST))
    if moved.sum() < _FEWEST_MOVES or not long.any():
        return np.zeros_like(same)
    others = same.sum() - lengths + 1
    habit = others / (others + moved.sum())
    return long & (habit < _STICKY) & (habit**lengths < _CHANCE)
