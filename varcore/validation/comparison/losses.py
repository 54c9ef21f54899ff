"""Losses that rank forecasts. Lower is better."""

import numpy as np

from varcore.arrays import Floats
from varcore.validation.track_record import TrackRecord


def quantile_loss(record: TrackRecord) -> Floats:
    """The pinball loss at each origin, which the true VaR minimises on average."""
    return (record.p - record.violated) * (record.realized + record.var)


def fz0_loss(record: TrackRecord) -> Floats | None:
    """Patton, Ziegel and Chen's joint loss of VaR and ES; None unless every ES is a loss."""
    es = record.es
    if es is None or (es <= 0).any():
        return None
    excess = record.violated * (-record.realized - record.var)
    return excess / (record.p * es) + record.var / es + np.log(es) - 1


def mean_squared_excess(record: TrackRecord) -> float | None:
    """Maia et al.'s mean over the violations of (loss - VaR) squared; None with no violation."""
    excess = (record.realized + record.var)[record.violated]
    return float(np.mean(excess**2)) if len(excess) else None
