"""Is the expected shortfall right?

Tests on losses depend on the shape of the tail. Their null gives the losses the Student's t tail
that has the forecasts' own ratio of ES to VaR, so a correct fat-tailed model is not punished.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import betaln, ndtr, ndtri, stdtrit

from varcore.arrays import Floats
from varcore.validation.tests.density import NEEDS_PIT
from varcore.validation.tests.events import Events
from varcore.validation.tests.finding import Finding, chi_squared
from varcore.validation.tests.null import Law, Null
from varcore.validation.tests.wording import too_few_forecasts, too_few_violations
from varcore.validation.track_record import TrackRecord

# From all but normal down to a variance that barely exists.
_DEGREES = 1 / np.maximum(np.arange(0, 49) / 100, 1e-4)
_LAGS = 5
_Z1, _Z2, _MCNEIL_FREY = range(3)


def _student_risk(degrees: Floats | float, p: float) -> tuple[Floats, Floats]:
    var = -stdtrit(degrees, p)
    log_density = -(degrees + 1) / 2 * np.log1p(var**2 / degrees) - betaln(degrees / 2, 0.5)
    density = np.exp(log_density) / np.sqrt(degrees)
    return var, density * (degrees + var**2) / ((degrees - 1) * p)


def _implied_degrees(record: TrackRecord, es: Floats) -> float:
    positive = record.var > 0
    if not positive.any():
        return float(_DEGREES[-1])
    var, shortfall = _student_risk(_DEGREES, record.p)
    claimed = np.median(es[positive] / record.var[positive])
    return float(_DEGREES[np.abs(shortfall / var - claimed).argmin()])


def _excesses(events: Events, p: float) -> Floats:
    """Per sample -Z1, -Z2 and McNeil and Frey's t. Each event's value is its loss over its ES."""
    count, total = events.counts, events.total(events.value)
    mean = total / np.where(count > 0, count, np.nan)
    squares = events.total((events.value - mean[events.row]) ** 2)
    variance = np.where(squares > 1e-20, squares, np.nan) / np.maximum(count - 1, 1)
    t = (mean - 1) * np.sqrt(count / variance)
    return np.column_stack([mean - 1, total / (events.size * p) - 1, t])


@lru_cache(maxsize=64)
def _loss_curve(degrees: float, p: float) -> tuple[Floats, Floats]:
    scores = np.linspace(-6.5, ndtri(p), 400)
    return scores, -stdtrit(degrees, ndtr(scores)) / _student_risk(degrees, p)[1]


def _null_excesses(events: Events, p: float, degrees: float) -> Floats:
    return _excesses(replace(events, value=np.interp(events.value, *_loss_curve(degrees, p))), p)


def _loss_test(record: TrackRecord, which: int, fewest: int) -> tuple[float, Law, Law] | Finding:
    """A statistic, and its law with and without the overlap."""
    if record.es is None:
        return Finding.impossible("Needs the ES of each forecast.")
    if record.count < fewest:
        return Finding.impossible(too_few_violations(record, fewest))
    violations = record.violations
    es = record.es[violations.day]
    if (es <= 0).any():
        return Finding.impossible(
            f"The ES is zero or a gain at {np.count_nonzero(es <= 0):,} of the violations, so "
            "their losses cannot be measured against it."
        )
    observed = _excesses(replace(violations, value=violations.value / es), record.p)[0]
    if np.isnan(observed[which]):
        return Finding.impossible("Every violation is equally deep, which leaves no spread.")
    degrees = _implied_degrees(record, record.es)

    def law(null: Null) -> Law:
        return Law(null.of_tail(_null_excesses, record.p, degrees)[:, which])

    return float(observed[which]), law(record.null), law(Null(record.size))


def _acerbi_szekely(record: TrackRecord, which: int, fewest: int, seen: str, fault: str) -> Finding:
    if isinstance(test := _loss_test(record, which, fewest), Finding):
        return test
    excess, law, textbook = test
    seen = seen.format(1 + excess)
    p_values = law.at_least(excess), textbook.at_least(excess)
    return Finding.of(-excess, *p_values, f"{seen}: no sign that {fault}.", f"{seen}: {fault}.")


def acerbi_szekely_z1(record: TrackRecord) -> Finding:
    """The depth of the violations, whatever their number. Negative when the ES is too low."""
    seen = "Losses beyond the VaR averaged {:.2f} times their ES"
    return _acerbi_szekely(record, _Z1, 1, seen, "the ES is too low")


def acerbi_szekely_z2(record: TrackRecord) -> Finding:
    """Number and depth together. Negative when the tail risk is understated."""
    seen = "Tail losses added up to {:.2f} times what the ES allowed for"
    return _acerbi_szekely(record, _Z2, 0, seen, "tail risk is understated")


def mcneil_frey(record: TrackRecord) -> Finding:
    """A one-sided t-test that losses beyond the VaR, each scaled by its ES, average that ES."""
    if isinstance(test := _loss_test(record, _MCNEIL_FREY, 2), Finding):
        return test
    t, law, _ = test
    seen = (
        f"The mean loss beyond the VaR lies {abs(t):.1f} standard errors "
        f"{'above' if t > 0 else 'below'} the ES"
    )
    return Finding.of(
        t,
        law.at_least(t),
        ndtr(-t),
        f"{seen}: no sign that the ES is too low.",
        f"{seen}: a correct ES usually leaves it lower.",
    )


def _depth_score(events: Events, p: float) -> Floats:
    """How far the mean cumulative violation, (p - PIT) / p in the tail, lies from p / 2."""
    mean = events.total(1 - ndtr(events.value) / p) / events.size
    return (mean - p / 2) * np.sqrt(events.size / (p * (1 / 3 - p / 4)))


def _depth_autocorrelation(events: Events, p: float, horizon: int) -> Floats:
    """Box-Pierce on cumulative violations, at the first lags that share no day."""
    centred = events.dense(1 - ndtr(events.value) / p) - p / 2

    def covariance(lag: int) -> Floats:
        pairs = events.size - lag
        return np.einsum("ij,ij->i", centred[:, lag:], centred[:, :pairs]) / pairs

    squares = sum(covariance(lag) ** 2 for lag in range(horizon, horizon + _LAGS))
    # With no event the series is constant, and would seem perfectly correlated.
    return np.where(events.counts > 0, events.size * squares / covariance(0) ** 2, np.nan)


def du_escanciano(record: TrackRecord) -> Finding:
    if record.scores is None:
        return Finding.impossible(NEEDS_PIT)
    p = record.p
    score = _depth_score(Events.where(record.scores < ndtri(p), record.scores), p)[0]
    return Finding.of(
        score,
        Law(np.abs(record.null.of_tail(_depth_score, p))).at_least(abs(score)),
        2 * ndtr(-abs(score)),
        "Violations weighted by their depth add up to about what was forecast.",
        f"Violations weighted by their depth add up to {'more' if score > 0 else 'less'} than "
        "was forecast.",
    )


def du_escanciano_conditional(record: TrackRecord) -> Finding:
    if record.scores is None:
        return Finding.impossible(NEEDS_PIT)
    if record.size < (least := record.horizon + _LAGS + 20):
        return Finding.impossible(too_few_forecasts(record, least))
    p, horizon = record.p, record.horizon
    tail = Events.where(record.scores < ndtri(p), record.scores)
    if len(tail.day) == 0:
        return Finding.impossible("Needs at least 1 outcome in the tail; this sample has none.")
    statistic = _depth_autocorrelation(tail, p, horizon)[0]
    return Finding.of(
        statistic,
        Law(record.null.of_tail(_depth_autocorrelation, p, horizon)).at_least(statistic),
        chi_squared(statistic, _LAGS),
        "A deep loss did not make another one likelier soon after.",
        "Deep losses follow one another: the ES reacts too slowly.",
    )
