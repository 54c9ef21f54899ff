"""No absurd figure is silent, each remedy works, and ordinary figures carry no warning."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import varcore
from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.limits import DEFAULT_METHOD as GJR
from varcore.presentation.cards import outlook_cards
from varcore.presentation.outlook import Outlook
from varcore.validation.track_record import TrackRecord
from varcore.validation.verdict import judge


def sample(name, end=None):
    return varcore.load(f"sample:{name}", end=end)


def held(prices, amount=1e6):
    return varcore.Portfolio(prices, {prices.assets[0]: amount})


def mostly_stale():
    close = sample("sp500").close
    return varcore.load(
        close[np.random.default_rng(0).random(len(close)) > 0.7]
        .reindex(close.index)
        .ffill()
        .dropna()
    )


def wild():
    return varcore.from_returns(
        np.random.default_rng(0).normal(0, 0.035, 1000), pd.bdate_range("2020", periods=1000)
    )


def cash_fund():
    return varcore.from_returns(np.random.default_rng(0).normal(2e-4, 1e-5, 1000))


SITUATIONS = {
    "a broken peg": ("one day", lambda: sample("eurchf", "2018-06-29"), GJR, {"horizon": 10}),
    "a broken peg, held": ("one day", lambda: held(sample("eurchf", "2018-06-29")), GJR, {}),
    "a peg just broken": ("one day", lambda: sample("eurchf", "2015-01-20"), "ewma", {}),
    "stale quotes": ("stale prices", mostly_stale, "garch:dist=t", {}),
    "stale quotes, held": ("stale prices", lambda: held(mostly_stale()), "student", {}),
    "a bubble": (
        "drift",
        lambda: sample("nasdaq", "2000-03-10"),
        GJR,
        {"horizon": 252, "window": None},
    ),
    "a bubble's history": (
        "drift",
        lambda: sample("nasdaq", "2000-03-10"),
        "historical",
        {"horizon": 63, "window": None},
    ),
    "steady interest": ("drift", cash_fund, "historical", {}),
    "a far level": ("thin tail", lambda: sample("sp500"), GJR, {"level": 0.999}),
    "a far level's history": ("thin tail", lambda: sample("sp500"), "historical", {"level": 0.999}),
    "exploding paths": ("few paths", lambda: sample("sp500"), GJR, {"horizon": 63}),
    "a hundred paths": ("few paths", lambda: sample("sp500"), "montecarlo:paths=200,dist=t", {}),
    "a normal year": ("beyond holdings", lambda: held(wild()), "normal", {"horizon": 252}),
}


@pytest.mark.parametrize("situation", SITUATIONS)
def test_an_absurd_figure_has_a_warning_whose_remedy_removes_it(situation):
    kind, subject, method, settings = SITUATIONS[situation]
    settings = {"method": method, "window": 1000} | settings
    (note,) = varcore.forecast(subject(), **settings).cautions
    assert note.kind == kind
    assert all(f"`{name}={value}`" in note for name, value in note.remedy[1].items())
    assert varcore.forecast(subject(), **settings | note.remedy[1]).cautions == ()


@pytest.mark.parametrize("factor", [0.2, 6])
def test_a_figure_far_from_the_yardsticks_is_caught_under_any_method(factor):
    from varcore.methods.base import Prediction
    from varcore.methods.distributions import Scaled, StandardNormal
    from varcore.methods.normal import Normal

    class Off(Normal):
        def predict(self, history, horizon, progress):
            return Prediction(Scaled(StandardNormal(), 0.0, np.array([0.035 * factor])))

    assert [note.kind for note in varcore.forecast(wild(), Off()).cautions] == ["yardstick"]


@pytest.mark.parametrize("method", ["pooled", GJR, "historical", "normal", "ewma", "montecarlo"])
def test_a_crisis_and_a_calm_carry_no_warning(method):
    for end in ("2008-10-15", "2017-11-30"):
        for horizon in (1, 10):
            assert (
                varcore.forecast(sample("sp500", end), method, 0.99, horizon, 1000).cautions == ()
            )


def test_a_warning_follows_the_level(sp500):
    far = varcore.forecast(sp500, "historical", 0.999, window=1000)
    assert (len(far.cautions), far.at_level(0.99).cautions) == (1, ())


def test_sold_options_are_not_told_to_forget_the_crash(sp500):
    put = {"underlying": "sp500", "right": "put", "strike": 1800, "expiry": 0.25, "volatility": 25}
    book = varcore.Portfolio(sp500, options=[put | {"name": "Put", "contracts": -10}])
    assert varcore.forecast(book, "pooled", horizon=10, window=1000).cautions == ()


def test_a_short_may_lose_more_than_it_is_worth():
    now = varcore.forecast(held(wild(), -1e6), "normal", horizon=252)
    assert (now.var > 1e6, now.cautions) == (True, ())


@pytest.mark.parametrize(
    "method",
    [
        "garch:mean=zero,tail=empirical",
        "garch:mean=zero,tail=evt",
        "filtered:mean=zero",
        "ewma:tail=empirical,multiday=simulate,decay=0.9999",
        "har:estimator=gk0,multiday=simulate",
    ],
)
def test_a_simulation_without_a_mean_has_no_drift(method):
    """Returns of 0.3% a day, give or take 1%: carried forward, they would gain 30% in 100 days."""
    rising = np.random.default_rng(0).normal(0.003, 0.01, 1000)
    prices = varcore.from_returns(rising, pd.bdate_range("2020", periods=1000))
    for subject in (prices, held(prices, 1.0)):
        run = varcore.forecast(subject, f"{method},paths=2000", horizon=100).run
        assert run.distribution.quantile(0.5)[0] == pytest.approx(0, abs=0.015)


def test_the_error_of_a_normal_es_is_the_closed_forms(sp500):
    p, paths = 0.01, 200_000
    z = norm.isf(p)
    es = norm.pdf(z) / p
    error = np.sqrt((1 + z * es - es**2 + (1 - p) * (es - z) ** 2) / (p * paths))
    now = varcore.forecast(sp500, f"montecarlo:paths={paths}")
    assert now.es_simulation_error / now.es == pytest.approx(error / es, rel=0.06)
    assert varcore.forecast(sp500, "normal").es_simulation_error is None


@pytest.mark.parametrize("amount", [1e6, -1e6])
def test_the_error_of_es_is_its_spread_over_seeds(sp500, amount):
    book = held(sp500, amount)
    runs = [
        varcore.forecast(book, f"ewma:multiday=simulate,paths=4000,seed={seed}", 0.975, 5, 500)
        for seed in range(60)
    ]
    stated = np.mean([run.es_simulation_error for run in runs])
    assert stated == pytest.approx(np.std([run.es for run in runs]), rel=0.25)


def test_the_error_of_es_stands_on_its_card(sp500):
    job = Job.of(sp500, Case("montecarlo"))
    assert (
        "Simulation error: \N{PLUS-MINUS SIGN}0.0"
        in outlook_cards(Outlook.of_job(job), job)[1].reading
    )


def test_a_var_many_times_too_wide_does_not_simply_hold_up():
    """The right count of violations, spread evenly, and otherwise a VaR ten times too large."""
    random = np.random.default_rng(3)
    realized = random.normal(0, 0.01, 1000)
    right = np.full(1000, 0.01 * norm.isf(0.01))
    wide = np.where(realized < -right, right, 10 * right)
    good, bad = (judge(TrackRecord.checked(realized, var)) for var in (right, wide))
    assert (good.holds, good.too_wide, bad.holds, bad.too_wide) == (True, False, True, True)
    assert "holds up" not in bad.label + bad.sentence
    assert "far too wide" in varcore.evaluate(realized, wide).loc["overall", "reading"]
