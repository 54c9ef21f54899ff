import numpy as np
import pandas as pd
import pytest
from scipy import stats

from varcore.methods.pooled import estimation, fitting
from varcore.methods.pooled.formula import COEFFICIENTS_FILE, ROWS, coefficients
from varcore.methods.pooled.inputs import SIZES, TRAITS, Inputs


def test_the_regression_recovers_a_known_formula(monkeypatch):
    monkeypatch.setattr(fitting, "HORIZONS", (1,))
    monkeypatch.setattr(fitting, "_MARGINS", {-1: (1.0,)})
    monkeypatch.setattr(fitting, "_FAR_MARGIN", 1.0)
    monkeypatch.setattr(fitting, "_FATTEST", (0.9,))
    random, count = np.random.default_rng(0), 100_000
    sizes, traits = np.zeros((count, len(SIZES))), np.zeros((count, len(TRAITS)))
    sizes[:, 0], traits[:, 1] = 1, random.normal(size=count)
    sizes[:, 1] = np.exp(0.5 * random.normal(size=count))
    at_99 = np.sqrt(3 + 7 * sizes[:, 1] ** 2) * np.exp(0.2 * traits[:, 1])
    shocks = np.sinh(0.5 * random.normal(size=count)) / np.sinh(0.5 * stats.norm.ppf(0.99))
    ones = np.ones(count)
    sample = fitting.Sample(Inputs(ones, sizes, traits, ones, ones), (at_99 * shocks)[:, None])
    found = dict(zip(ROWS, fitting.fit_tail(sample, -1)[:, 0], strict=True))
    expected = {SIZES[0]: 3, SIZES[1]: 7, TRAITS[1]: 0.2, "shape": 0.5, "far_shape": 0.5}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.15)


def test_neither_the_later_years_nor_the_held_out_series_are_read(tmp_path):
    dates = pd.bdate_range("2011-06-01", "2013-06-01")

    def sample(spoil):
        tables = []
        for seed, asset in enumerate("ABC"):
            returns = 0.01 * np.random.default_rng(seed).normal(size=len(dates))
            returns[(dates.year > 2012) | (asset == "B")] *= spoil
            close = np.exp(returns.cumsum())
            bars = {"close": close, "high": close * 1.01, "low": close * 0.99, "date": dates}
            tables.append(pd.DataFrame(bars).assign(asset=asset, kind="stock"))
        pd.concat(tables).to_csv(tmp_path / "bars.csv", index=False)
        used, held_out = estimation.read_bars(tmp_path / "bars.csv")
        assert [prices.assets for prices in held_out] == [("B",)]
        return estimation.sample_of(estimation.usable(used), use_ranges=True)

    plain, spoiled = sample(1), sample(-5)
    assert len(plain.outcomes) > 500
    np.testing.assert_array_equal(plain.outcomes, spoiled.outcomes)
    np.testing.assert_array_equal(plain.inputs.sizes, spoiled.inputs.sizes)


def test_the_file_reads_back_as_it_was_written():
    assert estimation.as_text(coefficients(), 89) == COEFFICIENTS_FILE.read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_shipped_coefficients_are_what_the_script_gives(shared):
    used = estimation.read_bars(shared / "data" / "panel.parquet")[0]
    sample = estimation.sample_of(estimation.usable(used), use_ranges=True)
    found = fitting.fit_tail(sample, -1)
    np.testing.assert_allclose(found, coefficients()["ranges", "lower"], rtol=0.02, atol=0.05)
