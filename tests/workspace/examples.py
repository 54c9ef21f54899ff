"""Small files and stand-ins that the workspace, monitor, report and command tests share."""

import html
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd

AWKWARD = ("<script>alert(1)</script>", "=1+1", "$a$", "../x", "[red]x[/red]", "<r><b>x</b></r>")


def simulated_prices(names=("A", "B"), days=700, end="2020-12-31", seed=0):
    returns = 0.01 * np.random.default_rng(seed).standard_t(6, (days, len(names)))
    dates = pd.bdate_range(end=end, periods=days, name="Date")
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), dates, list(names)).round(6)


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def sheets(content):
    """Each sheet's rows of cells."""
    return {sheet.title: list(sheet.rows) for sheet in openpyxl.load_workbook(io.BytesIO(content))}


def summary(content):
    return {label.value: cell.value for label, cell in sheets(content)["Summary"]}


def visible_text(content):
    body = re.sub(r"(?s)<(script|style)>.*?</\1>", "", content.decode())
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def live_listing(web):
    """Prices up to yesterday, which Yahoo gives for the symbols ABC and XYZ."""
    yesterday = pd.Timestamp.now().normalize() - pd.Timedelta(days=1)
    listing = web.yahoo.add("ABC", simulated_prices(["Close"], end=yesterday))
    web.yahoo.listings["XYZ"] = listing
    return listing
