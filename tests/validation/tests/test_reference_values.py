"""Published figures, and those of R's rugarch."""

import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.validation.tests.coverage import classify, kupiec
from varcore.validation.tests.durations import weibull_shape
from varcore.validation.tests.traffic_light import traffic_light
from varcore.validation.track_record import TrackRecord


def counted_record(violations, size, level, horizon=1):
    return TrackRecord.checked(
        np.where(np.arange(size) < violations, -2.0, 0.0), 1.0, level, horizon
    )


def test_rugarch_on_its_own_rolling_forecasts(shared):
    rolling = pd.read_csv(shared / "reference" / "sp500_rolling_garch.csv")
    series = (rolling["realized"], rolling["var"], 0.99, 1, rolling["es"], rolling["pit"])
    tests = varcore.evaluate(*series)
    statistic = tests["statistic"]
    assert statistic["kupiec"] == pytest.approx(14.221419, abs=1e-6)
    assert statistic["conditional_coverage"] == pytest.approx(19.796006, abs=1e-6)
    assert weibull_shape(TrackRecord.checked(*series)) == pytest.approx(0.909758, abs=2e-6)
    assert tests.loc["duration", "p_textbook"] == pytest.approx(0.574244, abs=1e-6)
    tails = statistic[[f"berkowitz_tail_{cut}" for cut in (1, 5, 10, 15, 20)]]
    assert list(tails) == pytest.approx([69.9307, 61.3171, 58.9931, 63.9306, 66.4746], abs=1e-4)


@pytest.mark.parametrize(
    ("violations", "size", "level", "printed"),
    [
        (13, 504, 0.95, "0.00617"),  # Maia et al.
        (3, 938, 0.99, "0.0146"),  # Revista do BNDES 41, table 2b
        (7, 938, 0.99, "0.4135"),
        (12, 938, 0.99, "0.40985"),  # printed as 0.4099, which rounds 0.409847 twice
        (13, 938, 0.99, "0.2617"),
        (57, 1043, 0.95, "0.49694"),  # MathWorks' varbacktest example
        (0, 250, 0.99, "0.02498"),
        (200, 4000, 0.95, "1.00000"),
    ],
)
def test_kupiec_textbook_p_values(violations, size, level, printed):
    p_value = kupiec(counted_record(violations, size, level)).p_textbook
    assert f"{p_value:.{len(printed) - 2}f}" == printed


@pytest.mark.parametrize(
    ("violations", "zone", "cumulative", "added"),
    [
        (4, "green", 89.22, 0),
        (5, "amber", 95.88, 0.40),
        (6, "amber", 98.63, 0.50),
        (7, "amber", 99.60, 0.65),
        (8, "amber", 99.89, 0.75),
        (9, "amber", 99.97, 0.85),
        (10, "red", 99.99, 1),
        (40, "red", 100, 1),
    ],
)
def test_basel_table(violations, zone, cumulative, added):
    light = traffic_light(counted_record(violations, 250, 0.99))
    assert (light.zone, round(100 * light.cumulative, 2)) == (zone, cumulative)
    assert light.multiplier == pytest.approx(3 + added)


@pytest.mark.parametrize("case", [(251, 0.99, 1), (250, 0.975, 1), (250, 0.99, 10)])
def test_the_multiplier_belongs_to_the_basel_case_alone(case):
    assert traffic_light(counted_record(5, *case)).multiplier is None


def test_no_violation_is_green_however_short_the_sample():
    assert traffic_light(counted_record(0, 3, 0.99)).zone == "green"


def test_maias_classes_follow_the_p_value_chosen():
    few = counted_record(13, 504, 0.95, horizon=10)
    assert classify(few, significance=0.01, textbook=True) == "overestimates"
    assert classify(few) == "correct"
    assert classify(counted_record(45, 504, 0.95)) == "underestimates"
