"""The formula against a plain loop, and the properties that hold for any input."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import varcore
from varcore.methods.base import History
from varcore.methods.distributions.sinh import SinhTail, TwoTailed
from varcore.methods.pooled.formula import COEFFICIENTS_FILE, distribution
from varcore.methods.pooled.inputs import SIZES, TRAITS, Inputs, read_inputs
from varcore.methods.pooled.method import Pooled
from varcore.methods.pooled.moves import Moves
from varcore.parallel import no_progress

Z = stats.norm.ppf(0.99)


def mean(values, half_life):
    return np.average(values, weights=0.5 ** (np.arange(len(values))[::-1] / half_life))


def before(values, half_life):
    state, states = 0.0, []
    for value in values:
        states.append(state)
        state += (1 - 0.5 ** (1 / half_life)) * (value - state)
    return np.array(states)


def plain_inputs(bars):
    """For bars that all move, and whose ranges are all sound."""
    logs = np.log(bars)
    previous, logs = logs.close.to_numpy()[:-1], logs[1:]
    r, n = logs.close.to_numpy() - previous, len(logs)
    day = (logs.high - logs.low).to_numpy() / 1.65
    true = (np.maximum(logs.high, previous) - np.minimum(logs.low, previous)).to_numpy() / 1.9
    yearly = mean(abs(r), 250)
    usual = yearly + 0.75 * before(true - yearly, 8)
    cap = 4 * np.maximum(usual, yearly)
    capped, span = np.clip(r, -cap, cap), np.minimum(true, cap)
    unit, z = mean(abs(capped), 250), np.clip(r / usual, -4, 4)
    x = {"unit": 1, "window": abs(r).mean() / unit}
    x |= {f"true_range_{h}": mean(span, h) / mean(span, 250) for h in (2, 8, 25, 100)}
    typical = min(mean(day, 250), 1.25 * mean(span, 250))
    x |= {f"range_{h}": mean(day, h) / typical for h in (0.5, 2, 8)}
    x |= {f"root_square_{h}": mean(r**2, h) ** 0.5 / unit for h in (3, 25)}
    for h in (5, 25):
        run = h**0.5 * mean(capped, h) / unit
        x |= {f"fall_{h}": max(-run, 0), f"rise_{h}": max(run, 0)}
    excess = np.sign(z) * np.maximum(abs(z) - 2, 0)
    x["tails"] = 20 * (abs(excess) - 0.085).sum() / (n + 250)
    x["skew"] = 20 * excess.sum() / (n + 250)
    x["leverage"] = np.clip(30 * before(z, 5) @ (abs(z) - abs(z).mean()) / (n + 250), -2, 2)
    x["trend"] = 5**0.5 * mean(capped, 5) / (0.75 * mean(abs(capped), 8) + 0.25 * unit)
    x["own_leverage"] = x["trend"] * x["leverage"]
    x["range_excess"] = math.log(mean(span, 250) / unit)
    x["swings"] = 5 * n / (n + 250) * min(2 * stats.variation(usual**0.5) - 0.22, 0.2)
    jumps = pd.Series(np.clip(1.6 * (true / usual - 1.7), 0, 4), logs.index)
    surprises, total = jumps - jumps.mean(), 0
    for quarters in range(1, 16):
        then = logs.index[-1] + pd.offsets.BDay() - pd.Timedelta(weeks=13 * quarters)
        weight = 0.07 + 0.1 * (quarters % 4 == 0) + 0.2 * (quarters == 4)
        near = sum(surprises.get(then + pd.Timedelta(days=d), 0) for d in (-7, -1, 1, 7))
        total += weight * surprises.get(then, 0) + 0.025 * near
    x["echo"] = max(total, 0) * math.exp(-jumps.tail(40).max() / 4)
    return unit, x


@pytest.mark.parametrize(("window", "horizon"), [(1000, 1), (300, 1), (1000, 10), (90, 3)])
@pytest.mark.parametrize("end", ["2016-02-04", "2016-08-19"])
def test_the_var_is_the_formula_with_the_files_coefficients(window, horizon, end):
    prices = varcore.load("sample:nasdaq").between(end=end)
    bars = pd.DataFrame({f: getattr(prices, f).iloc[:, 0] for f in ("close", "high", "low")})
    unit, x = plain_inputs(bars.tail(window + 1))
    file = pd.read_csv(COEFFICIENTS_FILE, comment="#", skipinitialspace=True, index_col=[0, 1, 2])
    c = file.sort_index().loc[("ranges", "lower"), str(horizon)]
    expected = unit * math.sqrt(horizon * sum(c[name] * x[name] ** 2 for name in SIZES))
    expected *= math.exp(sum(c[name] * x[name] for name in TRAITS))
    assert varcore.forecast(prices, "pooled", 0.99, horizon, window).var == pytest.approx(expected)


def two_tailed(*parts):
    return TwoTailed(*(SinhTail(*np.array(tail)[:, None]) for tail in parts))


@pytest.mark.parametrize("p", [0.001, 0.01, 0.2, 0.5, 0.9, 0.999])
def test_equal_tails_are_johnsons_su(p):
    peer = stats.johnsonsu(0, 1 / 0.6, scale=3 / math.sinh(0.6 * Z))
    own = two_tailed((3, 0.6, 0.6), (3, 0.6, 0.6))
    assert own.quantile(p) == pytest.approx(peer.ppf(p), abs=1e-12)
    assert own.cdf(np.array([peer.ppf(p)])) == pytest.approx(p)


@pytest.mark.parametrize("p", [0.001, 0.01, 0.025, 0.2])
def test_shortfall_and_cdf_follow_from_the_quantiles(p):
    own = two_tailed((3, 0.5, 0.9), (2, 0.3, 0.7))
    area = integrate.quad(lambda u: own.quantile(u)[0], 0, p, points=[min(p, 0.01)])[0]
    assert own.shortfall(p) == pytest.approx(area / p, rel=1e-6)
    assert [own.cdf(own.quantile(u))[0] for u in (p, 1 - p)] == pytest.approx([p, 1 - p])


@given(st.integers(0, 2**32), st.sampled_from([1, 5, 21]), st.integers(1, 251))
def test_any_inputs_give_figures_that_rise_smoothly_with_horizon_and_level(seed, days, periods):
    random, count = np.random.default_rng(seed), 200
    sizes = np.exp(random.normal(0, 1.5, (count, len(SIZES))))
    traits = random.uniform(-2, 2, (count, len(TRAITS)))
    sound, activity, lean = random.uniform([0, 0.1, -1], 1, (count, 3)).T
    inputs = Inputs(np.full(count, 0.01), sizes, traits, sound, activity)

    def figures(horizon):
        outcome = distribution(inputs, horizon, days, lean)
        lower = [-outcome.quantile(p) for p in (0.2, 0.05, 0.01, 0.001)]
        return np.array([*lower, -outcome.shortfall(0.001), outcome.quantile(0.999)])

    now, later = figures(periods), figures(periods + 1)
    assert (np.diff(now[:5], axis=0, prepend=0) > 0).all()
    powers = np.log(later / now) / math.log(1 + 1 / periods)
    assert powers.min() > 0
    assert powers.max() < 4


def predicted(returns, starts, ends):
    history = History(returns, np.array(starts), np.array(ends))
    return Pooled().predict(history, 5, no_progress).distribution.shortfall(0.01)


@given(st.integers(0, 300), st.integers(60, 1200), st.floats(0.001, 30))
def test_an_origin_reads_its_own_window_alone_and_scales_with_it(start, size, scale):
    random = np.random.default_rng(size)
    returns = 0.01 * random.standard_t(4, 1600) * (random.random(1600) < 0.8)
    alone = predicted(returns[start : start + size], [0], [size])
    among = predicted(scale * returns, [0, start, 500], [70, start + size, 1600])
    assert among[1] == pytest.approx(scale * alone[0], rel=1e-9)


def test_mirrored_inputs_are_those_of_the_opposite_returns(sp500):
    returns = sp500.log_returns().to_numpy()
    own, opposite = (read_inputs(Moves.of(History.whole(r)), "daily") for r in (returns, -returns))
    for name, values in vars(own.mirrored()).items():
        np.testing.assert_allclose(values, getattr(opposite, name), atol=1e-12)
