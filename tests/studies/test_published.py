"""The quoted figures agree with the papers' own summaries, and the studies come near them."""

from collections import Counter
from itertools import product

import pytest

import varcore
from varcore.studies import bndes, evidence, maia
from varcore.studies.catalogue import study
from varcore.studies.maia_markets import MARKETS


@pytest.mark.parametrize(
    ("currencies", "expected"),
    [(False, [(7, 0, 8), (0, 12, 3), (7, 0, 8)]), (True, [(7, 3, 5), (0, 14, 1), (12, 3, 0)])],
)
def test_maias_counts_give_the_papers_table_5(currencies, expected):
    classes = Counter()
    for market in (name for name in MARKETS if name.startswith("usd") == currencies):
        for place, (model, horizon) in enumerate(product(range(3), maia.HORIZONS)):
            classes[model, maia.printed(market, place, horizon)["paper_class_textbook"]] += 1
    words = ("overestimates", "underestimates", "correct")
    assert [tuple(classes[model, word] for word in words) for model in range(3)] == expected


def test_bndes_counts_give_the_rates_and_p_values_of_table_2b():
    counts = bndes.VIOLATIONS["sqrt"]
    rates = [100 * count / 938 for count in counts]
    p = [100 * evidence.published(n, 938, 0.99, 63)["paper_kupiec_p_textbook"] for n in counts]
    assert rates == pytest.approx([5.01, 4.37, 1.28, 0.75, 1.39, 0.32], abs=0.005)
    # To one unit of the last digit: the paper prints 40.985 as 40.99.
    assert p == pytest.approx([0, 0, 40.99, 41.35, 26.17, 1.46], abs=0.01)


def test_maia_on_the_ibovespa(shared, monkeypatch):
    def without_the_slow_model(prices, method, *settings, progress):
        return varcore.backtest(prices, "normal" if "megarch" in method else method, *settings)

    monkeypatch.setattr(maia, "backtest", without_the_slow_model)
    result = study("maia", varcore.load(shared / "data" / "ibovespa.csv"))
    table = result.tables["violations"]
    assert "Those are the paper's dates." in result.data
    assert table.loc["arls", "mean_var"].tolist() == pytest.approx(
        [0.0805, 0.119, 0.2211], rel=0.03
    )
    assert table.loc["garch:multiday=sum,mean=zero", "violations"].tolist() == [12, 4, 0]
    assert table.loc["arls", "paper_violations"].tolist() == [13, 6, 3]


def test_arruda_matches_rugarch_on_the_papers_dates(shared, monkeypatch):
    monkeypatch.setattr("varcore.studies.arruda.MODELS", {"normal": "Constant normal"})
    table = study("arruda", varcore.load(shared / "data" / "sp500.csv")).tables["parameters"]
    table = table.loc[["mu", "ar1", "ma1", "alpha1", "beta1"]]
    assert table["normal"].tolist() == pytest.approx([612e-6, 0.909, -0.932, 0.106, 0.8793], 2e-3)
    assert table["t"].tolist() == pytest.approx([731e-6, 0.811, -0.853, 0.0979, 0.8985], 2e-3)
