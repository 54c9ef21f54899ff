"""No file imports one that imports it back, and the first figure imports nothing slow."""

import os
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import grimp
import pytest


def circle_in(*packages):
    graph = grimp.build_graph(*packages, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_the_source_has_no_import_circle():
    assert circle_in("varcore", "pages") == []


@pytest.mark.parametrize("guard", ["if TYPE_CHECKING:", "def later():"])
def test_a_hidden_circle_is_found(tmp_path, monkeypatch, guard):
    package = tmp_path / "circular"
    package.mkdir()
    (package / "__init__.py").write_text("")
    (package / "first.py").write_text("import circular.second\n")
    (package / "second.py").write_text(f"{guard}\n    import circular.first\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert set(circle_in("circular")) == {"circular.first", "circular.second"}


SLOW = (
    "numba llvmlite arch statsmodels yfinance curl_cffi matplotlib xlsxwriter jinja2 apprise "
    "scipy.stats scipy.optimize scipy.linalg scipy.signal scipy.interpolate scipy.sparse"
)
COMMAND = "from varcore.cli import main; assert main('{} --method {}'.split()) == 0"
FIRST_CHART = """
from streamlit.testing.v1 import AppTest
app = AppTest.from_file(os.path.abspath("app.py"), default_timeout=120).run()
assert app.metric and app.get("plotly_chart") and not app.error and not app.exception
"""


def imported_by(script, watched=SLOW):
    ending = f"print(*(name for name in {watched.split()} if name in sys.modules), file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", f"import os, sys\n{script}\n{ending}"],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"VARCORE_PRECOMPILE": "0"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stderr.splitlines()[-1].split()


def test_the_first_chart_imports_nothing_slow():
    assert imported_by(FIRST_CHART, f"{SLOW} varcore.desk") == []


def test_nor_does_a_forecast_of_one_asset_which_needs_no_portfolio_either(tmp_path, sp500):
    sp500.close.to_csv(file := tmp_path / "prices.csv")
    lines = ("forecast sample:sp500", f"forecast {file}")
    script = "\n".join(COMMAND.format(line, "pooled") for line in lines)
    assert imported_by(script, f"{SLOW} streamlit varcore.portfolio varcore.workspace") == []


def test_a_portfolio_on_the_pooled_method_needs_only_sparse_tables(tmp_path):
    (held := tmp_path / "held.csv").write_text("asset,amount\nsp500,1000\nwti,500\n")
    assert imported_by(COMMAND.format(f"forecast --positions {held}", "pooled")) == ["scipy.sparse"]


def test_ranking_methods_needs_no_arch():
    script = "import varcore as v; v.compare(v.load('sample:sp500'), ['normal', 'historical'])"
    assert imported_by(script, "arch statsmodels scipy.stats") == []


def test_a_compiled_method_brings_numba():
    assert "numba" in imported_by(COMMAND.format("forecast sample:sp500", "ewma"))
