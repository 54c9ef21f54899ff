"""A protective put, from the form to a reopened workspace, in a real browser."""

import varcore
from varcore.presentation.formats import money

PUT = {"name": "Put", "underlying": "sp500", "right": "put", "strike": 2400, "expiry": 0.25,
       "contracts": 4, "volatility": "vix"}  # fmt: skip


def test_a_protective_put_lowers_the_var_and_survives_a_workspace(visit, tmp_path):
    prices = varcore.load(["sample:sp500", "sample:vix"])
    bare, book = (varcore.Portfolio(prices, {"sp500": 1e6}, options=rows) for rows in ([], [PUT]))
    before, after = (varcore.forecast(each, "pooled", window=1000).var for each in (bare, book))
    assert after < before / 2

    page = visit("portfolio?tab=Derivatives&window=1000&test_size=250", height=1400).click("Paste")
    page.page.get_by_role("textbox", name="Tickers and amounts").fill("sp500 1,000,000")
    assert page.click("Use these positions").metric("VaR") == money(before, "USD")
    assert page.click("Add an option").click("Add it").metric("VaR") == money(after, "USD")

    page.click("Sensitivities", "tab")
    drawn = page.plot("heat_map").evaluate("plot => plot._fullData[0].z.map(row => [...row])")
    assert drawn == book.heat_map("sp500").to_numpy().tolist()

    page.click("Use this portfolio on every page").go_to("Risk")
    run = varcore.backtest(book, "pooled", window=1000, test_size=250).forecasts
    assert page.metric("Violations") == str(run.violation.sum())
    assert len(page.traces("bands_chart")["Outcome"]) == 250
    sentence = page.page.locator(".st-key-headline").inner_text()
    assert money(after, "USD") in sentence
    assert not page.errors()

    saved = tmp_path / "workspace.zip"
    saved.write_bytes(page.unfold("Workspace").download("Save the workspace"))
    other = visit().unfold("Workspace")
    other.upload(saved, within=other.page.locator(".st-key-open_workspace_sidebar"))
    assert other.page.locator(".st-key-headline").inner_text() == sentence
    assert other.go_to("Portfolio").metric("VaR") == money(after, "USD")
