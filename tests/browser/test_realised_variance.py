from playwright.sync_api import expect

from tests.methods.ranges.markets import intraday_bars


def test_bars_from_upload_to_ranking_and_long_horizons(visit, tmp_path):
    intraday_bars(320).to_csv(tmp_path / "bars.csv")
    visitor = visit("model?tab=Estimators&method=har")
    expect(visitor.main).to_contain_text("Realised variance needs intraday bars")
    visitor.upload(tmp_path / "bars.csv", visitor.sidebar)
    expect(visitor.main.get_by_text("Closest to realised variance")).to_have_count(2)
    assert list(visitor.traces("estimators")) == ["GK4 (Garman-Klass)", "Realised", "GARCH"]
    visitor.select("Interval", "60 minutes")
    signature = visitor.traces("signature")
    assert signature["In use"] == [signature["Realised"][3]]
    visitor.click("Long horizons", role="tab")
    assert all(0.5 <= beta <= 1 for beta in visitor.traces("betas")["Beta"])
    visitor.click("Use ARLS for VaR")
    assert "method=arls" in visitor.page.url
    assert not visitor.errors()


def test_the_comparison_on_the_dollar_future(visit, shared):
    visitor = visit("model?tab=Estimators&method=normal")
    visitor.upload(shared / "data" / "usdbrl_future_15min.csv", visitor.sidebar)
    readings = visitor.main.get_by_text("Closest to realised variance")
    expect(readings).to_have_count(2)
    expect(readings.first).to_contain_text("1,239 days: GK5 (short Garman-Klass) by RMSE")
    expect(readings.last).to_contain_text("HAR on log realised variance")
    assert not visitor.errors()
