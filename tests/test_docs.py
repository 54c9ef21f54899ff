"""The Python examples in the docs run, and the links lead somewhere."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import varcore

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.fixture
def readers_files(tmp_path, monkeypatch, sp500):
    """The files that the examples take to be the reader's own."""
    monkeypatch.chdir(tmp_path)
    close = sp500.close.iloc[-300:]
    close.to_excel("prices.xlsx")
    close.to_csv("export.csv", sep=";", decimal=",", date_format="%d/%m/%Y")
    moves = np.random.default_rng(0).normal(0, 0.03, (300, 3))
    yields = pd.DataFrame(3 + moves.cumsum(axis=0), close.index, ["3 Mo", "2 Yr", "30 Yr"])
    yields.to_csv("yields.csv")


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, readers_files):
    exec(compile("\n".join(examples(page)), page.name, "exec"), {"__name__": "builtins"})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_public_name_is_documented_and_importable():
    reference = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in varcore.__all__:
        assert f"`{name}`" in reference
        assert callable(getattr(varcore, name))
