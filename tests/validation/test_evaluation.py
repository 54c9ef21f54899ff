"""The table, its verdict, extreme samples and bad input."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import varcore
from varcore.validation.track_record import TrackRecord
from varcore.validation.verdict import judge

NUMBERS = ["statistic", "p_value", "p_textbook"]
VAR, ES = 2.3263, 2.6652  # of a standard normal, at 99%


def with_violations(size, days, depth=ES):
    realized = np.clip(np.random.default_rng(0).standard_normal(size), -2, None)
    days = list(days)
    realized[days] = -depth - 0.01 * np.cos(days)
    return realized


def evaluate(realized, level=0.99, horizon=1):
    return varcore.evaluate(realized, VAR, level, horizon, ES, stats.norm.cdf(realized))


def assert_numbers_or_reasons(tests):
    computed = tests["verdict"] != "not computed"
    assert np.isfinite(tests.loc[computed, NUMBERS]).all(axis=None), tests
    assert tests.loc[computed, ["p_value", "p_textbook"]].stack().between(0, 1).all()
    assert tests.loc[~computed, NUMBERS].isna().all(axis=None)
    assert tests["reading"].str.endswith(".").all()
    assert not tests["reading"].str.contains(r"\b(?:nan|inf)\b").any()
    assert computed[["overall", "kupiec", "binomial", "first_failure", "traffic_light"]].all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize(
    "days", [[], [40], range(1000), [0], [999], [0, 999], [0, 1]], ids=lambda days: str(days)
)
def test_extreme_samples_give_a_number_or_a_reason(days, horizon):
    assert_numbers_or_reasons(evaluate(with_violations(1000, days), horizon=horizon))


@pytest.mark.filterwarnings("error")
def test_ten_thousand_days():
    tests = evaluate(np.random.default_rng(1).standard_normal(10_000))
    assert_numbers_or_reasons(tests)
    assert "not computed" not in set(tests["verdict"])
    assert tests.loc["overall", "verdict"] == "pass"


@pytest.mark.filterwarnings("error")
@settings(max_examples=25)
@given(
    st.sampled_from([1, 2, 12, 30]).flatmap(
        lambda size: st.lists(
            st.sampled_from([-50, -3, -2.5, -VAR, 0, 1, 50]), min_size=size, max_size=size
        )
    ),
    st.sampled_from([(0.8, 1), (0.999, 1), (0.95, 252)]),
)
def test_any_small_sample_gives_a_number_or_a_reason(realized, measure):
    assert_numbers_or_reasons(evaluate(np.array(realized), *measure))


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_units_do_not_matter(unit):
    random = np.random.default_rng(2)
    scale = np.exp(0.2 * random.standard_normal(1000))
    series = scale * random.standard_t(5, 1000), scale * VAR, scale * ES
    plain, scaled = (
        varcore.evaluate(k * series[0], k * series[1], es=k * series[2]) for k in (1, unit)
    )
    pd.testing.assert_frame_equal(plain, scaled, rtol=1e-8)


def test_tests_say_which_column_they_lack():
    tests = varcore.evaluate(with_violations(1000, [5, 90, 400]), VAR)
    assert "Needs the ES" in tests.loc["mcneil_frey", "reading"]
    assert "PIT" in tests.loc["berkowitz_tail_5", "reading"]
    assert_numbers_or_reasons(tests)


def test_a_loss_equal_to_the_var_is_no_violation():
    assert varcore.evaluate([-1, -1.01], 1).loc["traffic_light", "statistic"] == 1


SCATTERED = [31, 95, 260, 275, 420, 610, 640, 705, 890, 960]


@pytest.mark.parametrize(
    ("days", "depth", "label"),
    [
        (SCATTERED, ES, "holds up"),
        (np.random.default_rng(4).choice(1000, 30, replace=False), ES, "too many violations"),
        ([500], ES, "too few violations"),
        ([*range(300, 305), *range(700, 705)], ES, "clustered violations"),
        (range(50, 1000, 100), ES, "too evenly spaced violations"),
        (SCATTERED, 4.0, "losses deeper than ES"),
        (range(400, 430), 4.0, "too many violations, clustered violations, losses deeper than ES"),
    ],
)
def test_the_verdict_names_the_fault(days, depth, label):
    realized = with_violations(1000, days, depth)
    verdict = judge(TrackRecord.checked(realized, VAR, es=ES))
    assert verdict.label == label
    assert verdict.holds == (verdict.p_value > 0.05)


def test_one_marginal_test_is_mentioned_but_does_not_fail_the_model():
    tests = varcore.evaluate(with_violations(1000, [95, 260, 275, 890]), VAR)
    assert list(tests.loc[["kupiec", "overall"], "verdict"]) == ["reject", "pass"]
    assert tests.loc["overall", "p_value"] == 2 * tests.loc["kupiec", "p_value"]
    assert "taken alone" in tests.loc["overall", "reading"]


def test_a_pass_on_few_independent_periods_is_called_weak():
    verdict = judge(TrackRecord.checked(np.zeros(938), 1.0, 0.99, 63))
    assert verdict.holds
    assert "about 15 independent periods, so a pass is weak evidence" in verdict.detail


def test_a_backtest_has_the_same_table_and_the_daily_form(sp500):
    run, daily = varcore.backtest(sp500, "normal", horizon=10), varcore.backtest(sp500, "normal")
    realized, var, es, pit = (run.forecasts[name] for name in ("realized", "var", "es", "pit"))
    pd.testing.assert_frame_equal(run.tests, varcore.evaluate(realized, var, 0.99, 10, es, pit))
    assert run.tests is run.tests
    longer = varcore.backtest(sp500, "normal", test_size=1009).forecasts.loc[run.forecasts.index]
    expected = varcore.evaluate(longer["realized"], longer["var"], pit=longer["pit"])
    pd.testing.assert_frame_equal(run.daily_tests, expected.loc[run.daily_tests.index])
    pd.testing.assert_frame_equal(daily.daily_tests, daily.tests.loc[daily.daily_tests.index])


DAYS = pd.date_range("2020-01-01", periods=3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], []), "at least one value"),
        (([1, 2, 3], [1, 2]), "3 values and var has 2"),
        (([1, np.nan], [1, 1]), "realized is missing or infinite in 1 of 2"),
        ((["a", "b"], [1, 1]), "numbers only"),
        ((np.ones((3, 2)), 1), "one series"),
        (([1, 2], None), "var"),
        (([1, 2], [-1, -1]), "Pass -var"),
        (([1, 2], 1, 99), "Write 99% as 0.99"),
        (([1, 2], 1, 0.99, 0), "horizon"),
        (([1, 2], 1, 0.99, 1, None, [0.5, 50]), "between 0 and 1"),
        ((pd.Series(0.0, DAYS), pd.Series(1.0, DAYS.shift(1))), "different indexes"),
        ((pd.Series(0.0, DAYS[::-1]), 1), "ascending"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, message):
    with pytest.raises(varcore.InputError, match=message):
        varcore.evaluate(*arguments)


DAYS = pd.bdate_range("2020", periods=4)
OUTCOMES = np.array([0.5, -3.0, 1.0, 0.0])


@pytest.mark.parametrize(
    ("realized", "var", "cause"),
    [
        (OUTCOMES < -VAR, VAR, "numbers only"),
        (DAYS, VAR, "numbers only"),
        (OUTCOMES, None, "var must hold numbers"),
        (np.ma.masked_less(OUTCOMES, -1), VAR, "missing"),
        (OUTCOMES, [0, -VAR, -VAR, -VAR], "Pass -var"),
        (pd.Series(OUTCOMES, DAYS.date[::-1]), VAR, "ascending"),
        (pd.Series(OUTCOMES, DAYS.to_period("D")[::-1]), VAR, "ascending"),
        (pd.Series(OUTCOMES, DAYS[[0, 1, 1, 2]]), VAR, "2020-01-02 appears more than once"),
    ],
)
def test_what_only_looks_like_a_track_record_is_refused(realized, var, cause):
    with pytest.raises(varcore.InputError, match=cause):
        varcore.evaluate(realized, var)


def test_a_var_of_zero_on_no_risk_is_not_said_to_overstate_it():
    overall = varcore.evaluate(np.zeros(1000), np.zeros(1000)).loc["overall"]
    assert overall.verdict == "pass"
    assert "nothing to test" in overall.reading
