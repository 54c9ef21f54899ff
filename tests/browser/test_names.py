"""Names that look like markup, formulas or paths stay text on every page and in every export."""

import csv
import io
import re
import zipfile
from pathlib import Path

from tests.workspace.examples import sheets, simulated_prices
from varcore import Workspace

NAMES = ("<script>alert(1)</script>", "=1+1", "$a$", "../x", "<img src=x> **b** [l](x)")
# Any one of them read as markup would change the whole.
ALL_IN_ONE = "=1+1 <script>alert(1)</script> $a$ ../x **b** <i>i</i>"
INTERPRETED = ".katex, img[src=x], a[href=x], em, i, script"


def assert_text(visitor, *names):
    visitor.page.wait_for_selector("h1")
    shown = visitor.settle().main.text_content().replace("\N{WORD JOINER}", "")
    assert not visitor.errors()
    assert [name for name in names if name not in shown] == [], visitor.page.url
    # The Model page typesets its own equation.
    marked = visitor.main.locator(INTERPRETED).filter(has_not_text="\N{GREEK SMALL LETTER SIGMA}")
    assert marked.count() == 0, visitor.page.url


def downloaded(visitor, button):
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name=button).first.click()
    assert re.fullmatch(r"[a-z0-9-]+\.[a-z]+", started.value.suggested_filename)
    return Path(started.value.path()).read_bytes()


def assert_no_formula(content):
    cells = [cell for row in csv.reader(io.StringIO(content.decode())) for cell in row]
    assert len(cells) > 10
    assert not [cell for cell in cells if cell.startswith(("=", "@"))]


def assert_reports(visitor, path, *names):
    cells = [c for rows in sheets(downloaded(visitor, "Report (Excel)")).values() for c in rows]
    texts = {cell.value for row in cells for cell in row if cell.data_type == "s"}
    assert texts >= set(names)
    path.write_bytes(downloaded(visitor, "Report (HTML)"))
    with visitor.page.context.new_page() as page:
        page.goto(path.as_uri())
        assert page.title() == f"Risk report: {names[0]}"
        assert page.locator("img, i, a[href=x]").count() == 0
        assert page.locator("script").count() == 2
        ticks = page.locator("#parts .ytick").all_text_contents()
        assert sorted(ticks) == sorted(names[1:])


def test_names_on_every_page_and_in_every_export(visit, tmp_path):
    simulated_prices([ALL_IN_ONE, *NAMES]).to_csv(tmp_path / "prices.csv")
    keys = {"files": {"path": str(tmp_path / "prices.csv"), "name": "../<script>$a$.csv"}}
    keys |= {"method": "garch", "window": 500, "limit": 1}
    positions = [{"asset": name, "size": 1e5} for name in NAMES]
    workspace = Workspace().add(f"{ALL_IN_ONE} book", holdings={"positions": positions}, **keys)
    workspace.add(f"{ALL_IN_ONE} alone", asset=ALL_IN_ONE, **keys).save(tmp_path / "w.zip")

    visitor, dialogs = visit("monitor"), []
    visitor.page.context.on("dialog", lambda dialog: (dialogs.append(dialog), dialog.dismiss()))
    visitor.page.get_by_test_id("stPopoverButton").filter(has_text="Open").click()
    visitor.upload(tmp_path / "w.zip", within=visitor.page.get_by_test_id("stPopoverBody"))
    visitor.page.keyboard.press("Escape")
    assert_text(visitor, f"{ALL_IN_ONE} book", f"{ALL_IN_ONE} alone", "over their VaR limit")
    members = zipfile.ZipFile(io.BytesIO(downloaded(visitor, "Save the workspace"))).namelist()
    assert members == ["workspace.toml", "data/1-script-a.csv"]

    visitor.click(" alone").page.wait_for_selector(".st-key-headline")
    assert_text(visitor, f"in {ALL_IN_ONE} loses")
    assert_no_formula(downloaded(visitor, "Download the figures"))
    assert_text(visitor.go_to("Data"), ALL_IN_ONE, "<script>$a$.csv")
    assert_text(visitor.click("All assets", "tab"), *NAMES)
    assert_text(visitor.go_to("Model"))
    assert_text(visitor.go_to("Backtest"), f"of {ALL_IN_ONE} by")

    visitor.go_to("Monitor").click(" book").page.wait_for_selector(".st-key-headline")
    assert_text(visitor, f"that {ALL_IN_ONE} book, with")
    assert_reports(visitor, tmp_path / "report.html", f"{ALL_IN_ONE} book", *NAMES)
    assert_text(visitor.go_to("Backtest"), f"of {ALL_IN_ONE} book by")
    assert_no_formula(downloaded(visitor, "Download the tests"))
    assert_text(visitor.go_to("Compare"), f"of {ALL_IN_ONE} book:")
    assert_no_formula(downloaded(visitor, "Download the table"))
    assert_text(visitor.go_to("Portfolio"), *NAMES)
    ticks = visitor.plot("contribution_chart").locator(".ytick").all_text_contents()
    assert sorted(ticks) == sorted(NAMES)
    for tab in ("Correlations", "What if", "Stress"):
        assert_text(visitor.click(tab, "tab"), *NAMES)
    assert not dialogs
