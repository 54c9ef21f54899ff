"""A run that would need too much is refused before it starts, with a size that fits."""

import threading

import numpy as np
import pytest

import varcore
from benchmarks.memory import draw_trial, run_capped
from varcore.forecasting.budget import Allowance, check_budget
from varcore.forecasting.rolling import rolling_windows
from varcore.forecasting.subject import as_subject
from varcore.limits import MAX_RUN_BYTES
from varcore.methods.registry import parse_method
from varcore.methods.shocks import uniform_draws

MILLION = 1_000_000


@pytest.fixture(scope="module")
def million():
    return varcore.from_returns(np.random.default_rng(0).normal(0, 0.01, MILLION))


def reckon(prices, methods, horizon, window, test_size):
    subject, chosen = as_subject(prices), [parse_method(method) for method in methods]
    windows, _ = rolling_windows(subject, chosen[0], 0.99, horizon, window, test_size, 1)
    check_budget(subject, chosen, windows, horizon)
    return len(windows.ends)


@pytest.mark.parametrize(
    ("method", "horizon", "window", "limit"),
    [
        ("garch:paths=100", 2, 1000, "MB"),
        ("normal", 1, MILLION // 2, "returns in all"),
        ("garch:paths=200000", 252, 1000, "steps"),
    ],
)
def test_the_refusal_names_a_test_size_that_is_accepted(million, method, horizon, window, limit):
    with pytest.raises(varcore.InputError, match=limit) as caught:
        varcore.backtest(million, method, 0.99, horizon, window, MILLION, MILLION)
    (most,) = caught.value.choices
    assert reckon(million, [method], horizon, window, most) == most > 1000


def test_the_methods_of_a_comparison_share_the_limit(million):
    methods = [f"garch:paths=100,seed={seed}" for seed in range(8)]
    assert reckon(million, methods[:1], 2, 1000, 20_000) == 20_000
    with pytest.raises(varcore.InputError, match="each of 8 methods"):
        varcore.compare(million, methods, 0.99, 2, 1000, 20_000)


def test_a_batch_refuses_that_row(million):
    rows = varcore.batch(million, ["garch:paths=100"], [2], test_size=MILLION)
    assert rows["status"].tolist() == ["refused"]


def test_a_century_of_days_and_a_million_plain_forecasts_are_allowed(million):
    century = million.between(end=25_000)
    assert reckon(century, ["gjr:dist=skewt,tail=empirical"], 252, None, None) > 24_000
    assert reckon(million, ["normal"], 1, 1000, None) == MILLION - 1000


def test_jobs_that_do_not_fit_together_take_turns():
    allowance, entered = Allowance(), threading.Event()

    def second():
        with allowance.holding(MAX_RUN_BYTES // 2):
            entered.set()

    with allowance.holding(MAX_RUN_BYTES // 4), allowance.holding(MAX_RUN_BYTES // 2):
        threading.Thread(target=second).start()
        assert not entered.wait(0.1)
    assert entered.wait(30)


def test_equal_draws_are_held_once():
    first = uniform_draws(5, 100, 0)
    assert uniform_draws(5, 100, 0) is first is not uniform_draws(5, 100, 1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 9))
def test_allowed_settings_on_large_inputs_stay_under_the_cap(seed):
    outcome = run_capped(draw_trial(seed), seconds=6)
    assert outcome.sound, outcome
