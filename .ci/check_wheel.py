"""Build the wheel, install it outside the checkout, and open every page in a browser."""

import json
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import venv
import zipfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from tests.browser.driver import Dashboard, find_browser, serve  # noqa: E402


def build_wheel(folder: Path) -> Path:
    """By way of the source archive, which proves that it is complete too."""
    command = [sys.executable, "-m", "build", "--outdir", folder, ROOT]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        tops = {name.split("/")[0] for name in archive.namelist()}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"varcore"}, tops
    return wheel


def install(wheel: Path, folder: Path) -> Path:
    """Into a new environment that borrows this one's packages, so that nothing is downloaded."""
    venv.create(folder, symlinks=True)
    (site,) = folder.glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    pip = [folder / "bin/python", "-m", "pip", "install", "--quiet", "--no-index", wheel]
    subprocess.run(pip, check=True)
    return folder / "bin/varcore"


def check_dashboard(command: Path, folder: Path) -> None:
    theme = tomllib.loads((ROOT / ".streamlit/config.toml").read_text())["theme"]["dark"]
    background = "rgb({}, {}, {})".format(*bytes.fromhex(theme["backgroundColor"][1:]))
    pages = sorted(script.stem for script in (ROOT / "pages").glob("[a-z]*.py"))
    with (
        serve([command, "--port"], folder, PYTHONPATH="") as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_browser())
        visitor = Dashboard(browser, server.url, dark=True, width=1700).open()
        assert len(visitor.traces("bands_chart")["Outcome"]) == 1000
        style = "app => getComputedStyle(app).backgroundColor"
        assert visitor.page.get_by_test_id("stApp").evaluate(style) == background
        assert visitor.page.get_by_test_id("stSidebarLogo").is_visible()
        for page in pages:
            assert not visitor.go_to(page.capitalize()).errors(), (page, visitor.errors())
    print(f"The wheel serves the themed dashboard: {', '.join(pages)}.")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = install(build_wheel(folder / "dist"), folder / "environment")
        output = subprocess.check_output(
            [command, "forecast", "sample:sp500", "--json"], cwd=folder
        )
        forecast = json.loads(output)
        assert 0 < forecast["var"] < forecast["es"] < 1, forecast
        check_dashboard(command, folder)


if __name__ == "__main__":
    main()
