import numpy as np
import pytest
from scipy import stats

import varcore
from varcore.methods.options import as_text
from varcore.methods.registry import METHODS, parse_method

Z99 = stats.norm.ppf(0.99)


@pytest.fixture(scope="module")
def last(sp500):
    return sp500.log_returns().to_numpy()[-500:]


def forecast(returns, method, **settings):
    return varcore.forecast(varcore.from_returns(returns), method, **settings)


def test_historical_ranks(last):
    ordered = np.sort(last)
    now = forecast(last, "historical")
    assert now.var == pytest.approx(-(0.99 * ordered[4] + 0.01 * ordered[5]))
    assert now.es == pytest.approx(-ordered[:5].mean())
    assert forecast(last[:499], "historical").var == -np.sort(last[:499])[4]
    assert forecast(last, "historical:quantile=linear").var == pytest.approx(
        -np.percentile(last, 1)
    )


def test_historical_over_many_days(last):
    sums = [last[day : day + 10].sum() for day in range(491)]
    expected = -np.quantile(sums, 0.01, method="weibull")
    assert forecast(last, "historical", horizon=10).var == pytest.approx(expected)
    scaled = forecast(last, "historical:multiday=sqrt", horizon=9).var
    assert scaled == pytest.approx(3 * forecast(last, "historical").var)


def test_age_weights_follow_a_plain_loop(last):
    weights = 0.99 ** np.arange(499, -1, -1)
    weights *= 500 / 501 / weights.sum()
    reached, previous = 0.0, None
    for value, weight in sorted(zip(last, weights, strict=True)):
        if reached + weight >= 0.05:
            break
        reached, previous = reached + weight, value
    expected = previous + (0.05 - reached) / weight * (value - previous)
    assert forecast(last, "historical:decay=0.99", level=0.95).var == pytest.approx(-expected)


def test_the_default_quantile_is_breached_as_often_as_it_should_be():
    data = varcore.from_returns(np.random.default_rng(0).normal(0, 0.01, 30_000))
    unbiased, linear = (
        varcore.backtest(data, method, window=100, test_size=None).forecasts["violation"].mean()
        for method in ("historical", "historical:quantile=linear")
    )
    assert unbiased == pytest.approx(0.01, abs=0.001)
    assert linear == pytest.approx(0.02, abs=0.002)


def test_normal(last):
    sigma = last.std(ddof=1) * np.sqrt(10)
    now = forecast(last, "normal", horizon=10)
    assert (now.var, now.es) == pytest.approx((Z99 * sigma, sigma * stats.norm.pdf(Z99) / 0.01))
    with_mean = forecast(last, "normal:mean=constant", horizon=10).var
    assert with_mean == pytest.approx(Z99 * sigma - 10 * last.mean())


def test_student_says_when_the_tails_are_too_fat_for_it(last):
    assert stats.t.fit(last)[0] < 2
    assert "lowest value" in forecast(last, "student").notes[0]


def test_student(sp500):
    last = sp500.log_returns().to_numpy()[:1500]
    nu, location, scale = stats.t.fit(last)
    expected = -stats.t.ppf(0.01, nu, location, scale)
    assert forecast(last, "student:mean=constant").var == pytest.approx(expected, rel=1e-3)
    fit = varcore.fit(varcore.from_returns(last), "student:mean=constant")
    assert fit.loglik == pytest.approx(stats.t.logpdf(last, nu, location, scale).sum(), abs=1e-3)
    given = stats.t.ppf(0.99, 5) * np.sqrt(0.6) * last.std(ddof=1)
    assert forecast(last, "student:nu=5").var == pytest.approx(given)


def test_cornish_fisher(last):
    z, s, k = -Z99, stats.skew(last), stats.kurtosis(last)
    score = z + (z**2 - 1) * s / 6 + (z**3 - 3 * z) * k / 24 - (2 * z**3 - 5 * z) * s**2 / 36
    now = forecast(last, "cornish-fisher")
    assert now.var == pytest.approx(-score * last.std(ddof=1))
    assert not now.notes
    bent = forecast(np.append(last, -0.2), "cornish-fisher")
    assert [note.kind for note in bent.notes] == ["one day", "not monotone"]


@pytest.mark.parametrize(("method", "decay"), [("ewma", 0.94), ("ewma:decay=0.99", 0.99)])
def test_ewma_follows_a_plain_loop(last, method, decay):
    variance, shocks = np.mean(last**2), []
    for value in last:
        shocks.append(value / np.sqrt(variance))
        variance = decay * variance + (1 - decay) * value**2
    assert forecast(last, method, horizon=4).var == pytest.approx(2 * Z99 * np.sqrt(variance))
    filtered = -np.quantile(shocks, 0.01, method="weibull") * np.sqrt(variance)
    assert forecast(last, f"ewma:decay={decay},tail=empirical").var == pytest.approx(filtered)


def test_ewma_remembers_longer_on_monthly_data(sp500):
    monthly = varcore.load(sp500.close.resample("ME").last())
    assert varcore.forecast(monthly, "ewma").var == varcore.forecast(monthly, "ewma:decay=0.97").var


@pytest.mark.parametrize(("simulated", "exact"), [("normal", "normal"), ("t", "student:nu=5")])
def test_monte_carlo_meets_the_closed_form_within_its_error(last, simulated, exact):
    now = forecast(last, f"montecarlo:dist={simulated},paths=100000", horizon=10)
    assert abs(now.var - forecast(last, exact, horizon=10).var) < 3 * now.simulation_error
    assert now.simulation_error < 0.015 * now.var


@pytest.mark.parametrize("name", METHODS)
def test_every_option_survives_the_method_string(name):
    for option in METHODS[name].options():
        for value in option.choices or (option.default,):
            method = parse_method(f" {name.upper()} : {option.name} = {as_text(value)} ")
            assert getattr(method, option.name) == value
            assert parse_method(str(method)) == method


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("garhc", "Did you mean garch"),
        ("garch:dis=t", "Did you mean dist"),
        ("garch:dist=cauchy", "one of normal, t, skewt, ged"),
        ("garch:p=11", "from 1 to 10"),
        ("garch:p=1.5", "whole number"),
        ("garch:paths=200001", "200,000"),
        ("ewma:decay=nan", "from 0.5"),
        ("garch:t", "key=value"),
        ("garch:p=1,p=2", "twice"),
        (None, "is a string"),
    ],
)
def test_a_bad_method_string_names_the_remedy(text, message):
    with pytest.raises(varcore.InputError, match=message):
        parse_method(text)


def test_a_fit_with_every_parameter_on_a_bound_says_so(last):
    mostly_zero = np.where(np.arange(500) % 5, 0, last)
    fit = varcore.fit(varcore.from_returns(mostly_zero), "student")
    assert fit.std_errors.isna().all()
    assert "omega, nu" in fit.notes[0]


def test_steep_age_weights_keep_the_pit_a_probability(sp500):
    run = varcore.backtest(sp500, "historical:decay=0.5,quantile=linear", test_size=300)
    assert run.forecasts["pit"].between(0, 1).all()
