"""Engle and Manganelli's test: could anything known at the origin have foretold a violation?"""

import numpy as np

from varcore.arrays import Floats
from varcore.validation.tests.events import Events
from varcore.validation.tests.finding import Finding, chi_squared
from varcore.validation.tests.null import Law
from varcore.validation.tests.wording import too_few_forecasts
from varcore.validation.track_record import TrackRecord

_LAGS = 4


def _lags(horizon: int) -> list[int]:
    """The hit itself, then the latest ones known at its origin."""
    return [0, *range(horizon, horizon + _LAGS)]


def _hit_products(events: Events, p: float, horizon: int) -> np.ndarray:
    """Per sample, the cross products of the lagged hits, over the origins that have every lag."""
    lags = _lags(horizon)
    hits = events.dense(np.ones(len(events.day), bool)).ravel()
    products = np.zeros((events.rows, len(lags), len(lags)), np.int32)
    for i, lag in enumerate(lags):
        day = events.day + lag
        inside = (day >= lags[-1]) & (day < events.size)
        place = events.row * events.size + np.clip(day, lags[-1], events.size - 1)
        for j, other in enumerate(lags[i:], i):
            products[:, i, j] = products[:, j, i] = events.total(hits[place - other] & inside)
    return products


def _var_products(events: Events, var: Floats, horizon: int) -> Floats:
    """Per sample, the product of each lagged hit with the VaR."""
    lags = _lags(horizon)
    padded = np.pad(var, lags[-1])
    return np.column_stack([events.total(padded[events.day + lag]) for lag in lags])


def _regression(hits: np.ndarray, with_var: Floats, var: Floats, p: float) -> tuple[Floats, Floats]:
    """The statistic, and the cross products of its regressors: lags, a constant and the VaR."""
    counts = np.diagonal(hits, axis1=1, axis2=2)
    cross = np.stack([counts, with_var], axis=2)
    fixed = np.broadcast_to(np.diag([len(var), var @ var]), (len(hits), 2, 2))
    moments = np.block([[hits, cross], [cross.swapaxes(1, 2), fixed]])
    gram = moments[:, 1:, 1:]
    score = (moments[:, 1:, 0] - p * moments[:, 1:, -2])[..., None]
    # The small ridge stands in for dropping a regressor that is constant or repeats another.
    slopes = np.linalg.solve(gram + 1e-9 * np.eye(gram.shape[1]), score)
    return (score * slopes).sum(axis=(1, 2)) / (p * (1 - p)), gram


def dynamic_quantile(record: TrackRecord) -> Finding:
    horizon, p = record.horizon, record.p
    skipped = horizon + _LAGS - 1
    if record.size < (least := skipped + 20):
        return Finding.impossible(too_few_forecasts(record, least))
    var = record.var[skipped:] / (np.abs(record.var).max() or 1.0)
    var = (var - var.mean()) / var.std() if var.std() > 1e-12 else np.zeros_like(var)
    seen, null = record.violations, record.null
    (statistic,), (gram,) = _regression(
        _hit_products(seen, p, horizon), _var_products(seen, var, horizon), var, p
    )
    with_var = null.over_tails(lambda events: _var_products(events, var, horizon), p)
    law = Law(_regression(null.of_tail(_hit_products, p, horizon), with_var, var, p)[0])
    return Finding.of(
        statistic,
        law.at_least(statistic),
        chi_squared(statistic, int(np.linalg.matrix_rank(gram))),
        "Neither recent violations nor the size of the VaR foretold the next violation.",
        "The chance of a violation was not the promised one, given recent violations and the "
        "size of the VaR.",
    )
