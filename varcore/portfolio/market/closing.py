"""Markets that close at different hours: one learns today what the other's close showed yesterday.

The remedy is that of Burns, Engle and Mezrich (1998): to each early close, add the part of the
late market's return that it is expected to catch up with on the next day.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from varcore.arrays import Bools, Floats

WINDOW = 1000
_FEWEST_RETURNS = 120
_LEAST_LEAD = 0.12  # a difference of two correlations
_LEAST_SCORE = 4.0


@dataclass(frozen=True, eq=False)
class Lag:
    """Each field has an entry per column of the levels."""

    late: Bools  # those that close last
    slopes: Floats  # on their mean return of the day before; zero unless it closes earlier

    def synchronised(self, levels: Floats) -> Floats:
        lead = np.diff(levels[:, self.late], axis=0).mean(axis=1)
        return levels + np.outer(np.append(0.0, lead), self.slopes)


def find_lag(levels: Floats, assets: Bools, peers: Bools) -> Lag | None:
    """From the latest returns. Only `peers` can lead, and any of the `assets` can follow."""
    returns = np.diff(levels[-WINDOW - 1 :], axis=0)
    if len(returns) < _FEWEST_RETURNS or not peers.any() or assets.sum() < 2:
        return None
    scores = _scores(returns)
    least = max(_LEAST_LEAD, _LEAST_SCORE * np.sqrt(2 / len(returns)))
    behind = _behind(scores, scores[:, peers].sum(axis=1, keepdims=True) - scores * peers)
    ahead = behind[peers].min()
    late = peers & (behind < (ahead / 2 if ahead < -least else least / 2))
    if not late.any():
        return None
    behind = _behind(scores, scores[:, late].mean(axis=1, keepdims=True))
    early = assets & ~late & (behind > least / 2)
    groups = early & peers, late
    if not groups[0].any() or _behind(*(_mean(scores, some) for some in groups))[0] < least:
        return None
    lead = returns[:-1, late].mean(axis=1)
    lead -= lead.mean()
    return Lag(late, early * (lead @ returns[1:]) / (lead @ lead))


def _mean(scores: Floats, columns: Bools) -> Floats:
    return scores[:, columns].mean(axis=1, keepdims=True)


def _scores(returns: Floats) -> Floats:
    """Standardised and clipped, so that a few days of a crash do not pass for a habit."""
    scores = returns - returns.mean(axis=0)
    size = np.abs(scores).mean(axis=0)
    scores /= np.where(size > 0, size, 1.0)
    return np.clip(scores, -2.5, 2.5, out=scores)


def _behind(own: Floats, other: Floats) -> Floats:
    """The correlation with the other's day before, less that with its day after."""
    products = partial(np.einsum, "ij,ij->j")
    difference = products(own[1:], other[:-1]) - products(own[:-1], other[1:])
    scale = np.sqrt(products(own, own) * products(other, other))
    return difference / np.where(scale > 0, scale, np.inf)
