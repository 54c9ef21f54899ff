"""A desk of 100 portfolios with ten years of records: its size, the Monitor, and a daily run.

    python -m benchmarks.desk [PORTFOLIOS [DAYS]]

Two real days are run. The years before are copies of those records, each with figures, positions
and detail of its own, so that the file shares no more between days than a real one would.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import varcore
from benchmarks.common import show
from tests.browser.driver import Dashboard, find_browser, serve
from tests.workspace.examples import simulated_prices
from varcore.desk import records
from varcore.desk.database import Database
from varcore.desk.records import Record
from varcore.monitoring.checking import as_recorded

ASSETS, POSITIONS = 60, 20
METHODS = ("pooled", "historical", "ewma", "filtered", "gjr:dist=skewt,tail=empirical")
PRICES = simulated_prices([f"A{n}" for n in range(ASSETS)], 1500, str(pd.Timestamp.now().date()))


def deliver(folder: Path, count: int, days_ago: int) -> Path:
    """That day's prices, and a positions file for each portfolio with three trades in it."""
    PRICES.iloc[: len(PRICES) - days_ago].to_csv(folder / "prices.csv")
    lines = ["version = 2"]
    for number in range(count):
        rng = np.random.default_rng(number)
        assets = rng.choice(PRICES.columns, POSITIONS, replace=False)
        sizes = rng.integers(100, 2000, POSITIONS)
        sizes[:3] += 50 * days_ago
        table = pd.DataFrame({"Ticker": assets, "Quantity": sizes})
        table.to_csv(folder / f"{number}.csv", index=False)
        lines += ["[[portfolios]]", f'name = "Fund {number}"', 'files = "prices.csv"']
        lines += [f'positions_file = "{number}.csv"', "limit = 30000"]
        lines.append(f'method = "{METHODS[number % len(METHODS)]}"')
    (workspace := folder / "limits.toml").write_text("\n".join(lines))
    return workspace


def add_years(desk: Path, count: int, days: int) -> None:
    database, rng = Database(desk), np.random.default_rng(0)
    with database.writing() as db:
        last = {id: records.stood_before(db, id) for id in range(1, count + 1)}
        for date in pd.bdate_range(end=PRICES.index[-4], periods=days - 3).strftime("%Y-%m-%d"):
            for id, record in last.items():
                if record is not None:
                    records.insert(db, id, varied(record, date, rng))


def varied(record: Record, date: str, rng: np.random.Generator) -> Record:
    factor, held = float(rng.uniform(0.7, 1.3)), record.inputs["holdings"]
    positions = [line | {"size": round(line["size"] * factor)} for line in held["positions"]]
    positions[0]["size"] = int(rng.integers(1, 10**6))
    by_position = {
        key: {name: round(value * factor, 2) for name, value in record.detail[key].items()}
        for key in ("exposures", "components")
    }
    var = factor * (record.var or 0.0)
    pnl = var * float(rng.normal(0, 0.43))
    return replace(
        record,
        date=date,
        var=var,
        one_day_var=var,
        pnl=pnl,
        violation=pnl < -var,
        inputs=record.inputs | {"holdings": held | {"positions": positions}},
        detail=record.detail | by_position,
    )


def clocked(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the wall, and of the processor."""
    wall, busy = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - busy


def in_a_browser(desk: Path) -> list[tuple[str, str]]:
    command = [sys.executable, "-m", "varcore", "--desk", str(desk), "--port"]
    with sync_playwright() as playwright, serve(command) as server:
        browser = playwright.chromium.launch(executable_path=find_browser())
        Dashboard(browser, server.url).open("monitor?record=Fund 1").page.context.close()
        visitor = Dashboard(browser, server.url).open("learn")
        page, rows = visitor.page, visitor.main.locator("[class*=st-key-watched_]")
        link = page.get_by_test_id("stTopNavLink").filter(has_text="Monitor", visible=True).first

        def monitor() -> None:
            link.click()
            rows.nth(min(9, len(varcore.Desk(desk).names) - 1)).wait_for()

        def history() -> None:
            page.get_by_role("button", name="History").first.click()
            page.locator(".st-key-record_waterfall .main-svg").first.wait_for()

        def fresh() -> None:
            other = Dashboard(browser, server.url).page
            other.goto(f"{server.url}/monitor")
            other.locator("[class*=st-key-watched_]").first.wait_for()

        steps = {"Open the Monitor (target: 2 s)": monitor, "Open one portfolio's page": history}
        steps["The Monitor in a new browser, with Streamlit's own loading"] = fresh
        found = []
        for title, step in steps.items():
            found.append((title, f"{clocked(step)[0]:.2f} s"))
            visitor.settle()
        return found


def main(count: int = 100, days: int = 2520) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        desk = folder / "risk.db"
        for days_ago in (2, 1):
            varcore.monitor(deliver(folder, count, days_ago), desk=desk)
        add_years(desk, count, days)
        workspace = deliver(folder, count, 0)
        plain = clocked(lambda: varcore.monitor(workspace))
        recorded = clocked(lambda: varcore.monitor(workspace, desk=desk))
        stored, history = desk.read_bytes(), varcore.Desk(desk).history("Fund 0")
        assert len(history) == days
        assert history["change_positions"].iloc[-1] != 0
        reading = clocked(lambda: as_recorded(Database(desk)))
        rows = [
            ("The file", f"{len(stored) / 2**20:.0f} MB"),
            ("  a record", f"{len(stored) / count / days:.0f} bytes"),
            ("monitor", "{:.1f} s ({:.1f} s of processor)".format(*plain)),
            ("monitor with the desk", "{:.1f} s ({:.1f} s of processor)".format(*recorded)),
            ("  ratio (target: 3)", "{:.2f} ({:.2f})".format(*np.divide(recorded, plain))),
            ("Read the Monitor's rows", "{:.2f} s ({:.2f} s of processor)".format(*reading)),
        ]
        title = f"{count} portfolios of {POSITIONS} positions that trade daily, {days:,} days each"
        show(title, ["What", "Measured"], rows)
        show("In a browser", ["What", "Measured"], in_a_browser(desk))
        assert desk.read_bytes() == stored, "Looking at the desk changed it."


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
