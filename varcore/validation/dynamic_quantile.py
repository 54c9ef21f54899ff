"""Engle and Manganelli's test: could anything known at the origin have foretold a violation?"""

import numpy as np

from varcore.arrays import Floats
from varcore.validation.events import Events
from varcore.validation.finding import Finding, chi_squared
from varcore.validation.null import Law
from varcore.validation.record import Record
from varcore.validation.wording import too_few_forecasts

_LAGS = 4


def _moments(events: Events, var: Floats, horizon: int) -> Floats:
    """Per sample, the cross products of the hit, its known lags, a constant and the VaR.

    A forecast's outcome is known `horizon` origins later, so the lags start there. `var` covers
    the origins that have every lag.
    """
    lags = [0, *range(horizon, horizon + _LAGS)]
    skipped, constant = lags[-1], len(lags)
    hits = events.dense(np.ones(len(events.day), bool)).ravel()
    moments = np.zeros((events.rows, constant + 2, constant + 2))
    for i, lag in enumerate(lags):
        day = events.day + lag
        inside = (day >= skipped) & (day < events.size)
        day = np.clip(day, skipped, events.size - 1)
        place = events.row * events.size + day
        products = [hits[place - other] & inside for other in lags[i:]]
        for j, product in enumerate([*products, inside, var[day - skipped] * inside], i):
            moments[:, i, j] = moments[:, j, i] = events.total(product)
    fixed = np.vstack([np.ones(len(var)), var])
    moments[:, constant:, constant:] = fixed @ fixed.T
    return moments


def _statistic(moments: Floats, p: float) -> Floats:
    gram = moments[:, 1:, 1:]
    score = (moments[:, 1:, 0] - p * moments[:, 1:, -2])[..., None]
    # The small ridge stands in for dropping a regressor that is constant or repeats another.
    slopes = np.linalg.solve(gram + 1e-9 * np.eye(gram.shape[1]), score)
    return (score * slopes).sum(axis=(1, 2)) / (p * (1 - p))


def dynamic_quantile(record: Record) -> Finding:
    horizon, p = record.horizon, record.p
    skipped = horizon + _LAGS - 1
    if record.size < (least := skipped + 20):
        return Finding.impossible(too_few_forecasts(record, least))
    var = record.var[skipped:] / (np.abs(record.var).max() or 1.0)
    var = (var - var.mean()) / var.std() if var.std() > 1e-12 else np.zeros_like(var)
    observed = _moments(record.violations, var, horizon)
    statistic = _statistic(observed, p)[0]
    law = Law(record.null.over_tails(lambda e: _statistic(_moments(e, var, horizon), p), p))
    return Finding.of(
        statistic,
        law.at_least(statistic),
        chi_squared(statistic, int(np.linalg.matrix_rank(observed[0, 1:, 1:]))),
        "Neither recent violations nor the size of the VaR foretold the next violation.",
        "The chance of a violation was not the promised one, given recent violations and the "
        "size of the VaR.",
    )
