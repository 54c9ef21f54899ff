import numpy as np
import pandas as pd
from playwright.sync_api import expect

import varcore
from varcore.methods.naming import method_name, quoted_name


def test_testing_ones_own_var(visit, tmp_path):
    pnl = 1000 * np.random.default_rng(6).standard_t(4, 500)
    dates = pd.bdate_range("2022-01-03", periods=500, name="Date")
    path = tmp_path / "desk.csv"
    pd.DataFrame({"P&L": pnl, "VaR 97.5%": -1960.0, "ES": -2338.0}, dates).to_csv(path)
    verdict = varcore.evaluate(pnl, 1960, 0.975, es=2338).loc["overall", "reading"]

    dashboard = visit("backtest?method=normal")
    dashboard.click("My own VaR", role="radio").upload(path, within=dashboard.main)
    expect(dashboard.main).to_contain_text("VaR is written as a negative number, and so is ES")
    expect(dashboard.main).to_contain_text(verdict.split(". ")[0])
    assert dashboard.metric("Violations") == str((pnl < -1960).sum())

    dashboard.go_to("Risk").go_to("Backtest").click("Charts", role="tab")
    assert dashboard.traces("running_count_chart")["Violations"][-1] == (pnl < -1960).sum()
    assert dashboard.errors() == []


def test_adopting_the_recommended_method(visit, sp500):
    table = varcore.compare(sp500, test_size=500, refit_every=20)
    best = table["recommended"].idxmax()
    assert best != "normal"

    dashboard = visit("compare?method=normal&test_size=500&refit_every=20")
    expect(dashboard.main).to_contain_text(quoted_name(best))
    dashboard.click("Adopt this method")
    expect(dashboard.page.get_by_role("button", name="is in use").first).to_be_disabled()

    dashboard.go_to("Backtest")
    expect(dashboard.main).to_contain_text(f"by {method_name(best)}:")
    assert dashboard.metric("Violations") == str(table.loc[best, "violations"])
    assert dashboard.errors() == []
