from playwright.sync_api import expect

from tests.data.writing import bars


def test_an_export_is_asked_about_read_flagged_and_overridden(visit, tmp_path):
    frame = bars(300, level=12.0)
    frame.iloc[200:] /= 2
    path = tmp_path / "own.csv"
    frame.to_csv(path, sep=";", date_format="%d/%m/%Y", float_format="%.3f")
    dashboard = visit("data?method=range")

    dashboard.upload(path, dashboard.main)
    assert "may group thousands" in dashboard.errors()[0]
    assert len(dashboard.traces("history")["Price"]) == 5031

    dashboard.click("Decimal point")
    expect(dashboard.main).to_contain_text("day first; prices from Close")
    traces = dashboard.traces("history")
    assert traces["Price"] == [float(f"{close:.3f}") for close in frame["Close"]]
    assert (len(traces["Likely split"]), len(traces["Ten largest moves"])) == (1, 10)

    dashboard.unfold("change how it was read").select("Decimal mark", "Decimal comma (1.234,5)")
    assert dashboard.traces("history")["Price"] == [round(1000 * p) for p in traces["Price"]]

    dashboard.click("Statistics", "tab")
    assert sum(dashboard.traces("histogram")["Observed"]) == 299
    assert dashboard.errors() == []

    # The chosen data and method both get new texts, which must not pass for new choices.
    frame["Close"].to_csv(tmp_path / "closes.csv")
    dashboard.go_to("Risk").upload(tmp_path / "closes.csv").fill("Position", 5)
    (refusal,) = dashboard.errors()
    assert "needs open, high and low prices" in refusal
    expect(dashboard.sidebar.get_by_role("combobox").first).to_have_value("closes.csv")
    assert "method=range" in dashboard.page.url
