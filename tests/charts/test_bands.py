import math

import numpy as np
import pytest

import varcore
from varcore.charts.bands import bands_chart
from varcore.charts.theme import SERIES, plain


@pytest.fixture(scope="module")
def run(sp500):
    return varcore.backtest(sp500, "normal", 0.95, 10, test_size=300)


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def test_markers_sit_on_the_outcomes_below_the_band(run):
    drawn = traces(bands_chart(run))
    outcome, band, markers = drawn["Outcome"], drawn["VaR 95%"], drawn["Violations"]
    below = outcome.y < band.y
    assert below.any()
    assert list(markers.x) == list(outcome.x[below])
    assert list(markers.y) == list(outcome.y[below])
    assert outcome.x[-1] == "2018-12-31"
    assert band.y[-1] == pytest.approx(100 * (math.exp(-run.forecasts["var"].iloc[-1]) - 1))


def test_the_lines_are_in_order_and_all_svg(run):
    figure = bands_chart(run, position=1000, others=[run.at_level(0.9)], upper=True, in_money=True)
    drawn = traces(figure)
    lines = [drawn[name].y for name in ("ES 95%", "VaR 95%", "VaR 90%", "Upper band 95%")]
    assert (np.diff(lines, axis=0) > 0).all()
    assert drawn["VaR 95%"].y == pytest.approx(10 * traces(bands_chart(run))["VaR 95%"].y)
    assert {trace.type for trace in figure.data} == {"scatter"}


def test_returns_without_dates_are_numbered():
    series = varcore.from_returns(np.random.default_rng(0).normal(0, 0.01, 60))
    figure = bands_chart(varcore.backtest(series, "normal", window=57))
    assert list(figure.data[0].x) == [58, 59, 60]


def test_a_name_opens_no_tag_formula_or_field():
    assert plain("<b>$a$ %{x} R&D") == "&lt;b&gt;&#36;a&#36; %&#123;x} R&amp;D"


@pytest.mark.parametrize("colour", SERIES)
def test_each_colour_shows_on_white_and_on_the_dark_page(colour):
    def brightness(code):
        channels = np.array(list(bytes.fromhex(code[1:]))) / 255
        linear = np.where(
            channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4
        )
        return linear @ [0.2126, 0.7152, 0.0722] + 0.05

    # WCAG's least contrast for graphics is 3 to 1.
    assert brightness("#FFFFFF") / brightness(colour) >= 3
    assert brightness(colour) / brightness("#10161F") >= 3
