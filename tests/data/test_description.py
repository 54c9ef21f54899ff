import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from scipy import stats

import varcore
from tests.data.writing import bars
from varcore.charts.distribution import histogram_chart
from varcore.charts.history import history_chart
from varcore.data.description import Description, autocorrelations, ljung_box


def plain_acf(values, lags):
    centred = values - values.mean()
    return np.array([centred[k:] @ centred[:-k] / (centred @ centred) for k in range(1, lags + 1)])


def plain_ljung_box(values):
    count = len(values)
    return count * (count + 2) * sum(plain_acf(values, 10) ** 2 / (count - np.arange(1, 11)))


def test_statistics_match_scipy_and_plain_sums(sp500):
    values, about = sp500.log_returns().to_numpy(), Description.of(sp500.log_returns())
    peer = stats.describe(values)
    assert (about.count, about.minimum, about.maximum) == (peer.nobs, *peer.minmax)
    assert (about.mean, about.deviation**2, about.skew, about.kurtosis - 3) == pytest.approx(
        (peer.mean, peer.variance, peer.skewness, peer.kurtosis)
    )
    assert about.jarque_bera.statistic == pytest.approx(stats.jarque_bera(values).statistic)
    assert about.ljung_box_squares.statistic == pytest.approx(plain_ljung_box(values**2))
    expected = stats.chi2.sf(plain_ljung_box(values), 8)
    assert ljung_box(values, fitted=2).p_value == pytest.approx(expected, rel=1e-6, abs=0)
    np.testing.assert_allclose(autocorrelations(values).values, plain_acf(values, 20))


def test_a_constant_series_is_refused():
    with pytest.raises(varcore.InputError, match="not all the same"):
        Description.of(varcore.from_returns(np.zeros(30)).log_returns())


def test_the_chart_marks_the_largest_moves_and_the_flags():
    frame = bars()
    frame.iloc[30:] /= 2
    prices = varcore.load(frame)
    checked = go.Figure(history_chart(prices).to_dict())
    traces = {trace.name: trace for trace in history_chart(prices).data}
    days = pd.to_datetime(traces["Price"].x, unit="ms")
    assert (list(days), checked.layout.xaxis.type) == (list(frame.index), "date")
    sizes = np.abs(np.diff(np.log(frame["Close"])))
    np.testing.assert_allclose(np.abs(traces["Ten largest moves"].y), np.sort(sizes)[:-11:-1])
    assert list(traces["Likely split"].x) == [str(frame.index[30].date())]


def test_the_normal_curve_has_the_histograms_area(sp500):
    counts, curve = histogram_chart(sp500.log_returns()).data
    assert counts.y.sum() == 5030
    assert np.trapezoid(curve.y, curve.x) / counts.width == pytest.approx(5030, rel=1e-4)
