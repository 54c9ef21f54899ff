import re
import shutil
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import run
from varcore.limits import MAX_UPLOAD_BYTES

ROOT = Path(__file__).resolve().parents[1]


class FakeEnvironment:
    """Stands in for the virtual environment, and notes what was asked of it."""

    def __init__(self):
        self.modules, self.pip_fails = [], False

    def create(self):
        run.PYTHON.parent.mkdir(parents=True)
        run.PYTHON.touch()

    def python(self, _, module, *arguments, **options):
        self.modules.append(module)
        self.arguments = arguments
        return int(module == "pip" and self.pip_fails)


@pytest.fixture
def environment(tmp_path, monkeypatch):
    shutil.copy(ROOT / "requirements.txt", tmp_path)
    shutil.copytree(ROOT / "requirements", tmp_path / "requirements")
    fake = FakeEnvironment()
    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path / ".venv")
    monkeypatch.setattr(run, "PYTHON", tmp_path / ".venv/bin/python")
    monkeypatch.setattr(run, "create_environment", fake.create)
    monkeypatch.setattr(run, "python", fake.python)
    return fake


def test_it_installs_only_what_is_new_or_changed(environment, tmp_path):
    for arguments in ([], [], ["test", "-x"], [], ["test", "-x"]):
        assert run.main(arguments) == 0
    assert " ".join(environment.modules) == "pip varcore varcore pip pytest varcore pytest"
    (tmp_path / "requirements.txt").write_text("numpy\n")
    run.main([])
    assert environment.modules[-2:] == ["pip", "varcore"]


def test_a_failed_install_is_tried_again(environment):
    environment.pip_fails = True
    with pytest.raises(SystemExit, match="installation failed"):
        run.main([])
    environment.pip_fails = False
    run.main([])
    assert environment.modules == ["pip", "pip", "varcore"]


@pytest.mark.parametrize(("arguments", "quick"), [([], True), (["--all"], False), (["-x"], False)])
def test_slow_tests_are_left_out_unless_asked_for(environment, arguments, quick):
    run.main(["test", *arguments])
    assert ("not slow" in environment.arguments) == quick
    assert "--all" not in environment.arguments


def test_an_intel_mac_may_take_an_older_numba_and_is_told_what_else_it_needs(
    environment, monkeypatch
):
    monkeypatch.setattr(run.sys, "platform", "darwin")
    monkeypatch.setattr(run.platform, "machine", lambda: "x86_64")
    environment.pip_fails = True
    with pytest.raises(SystemExit, match="On an Intel Mac"):
        run.main([])
    assert "--prefer-binary" in environment.arguments
    assert allowed("numba", "0.62.1")


def test_streamlit_stays_below_its_next_major_version():
    assert allowed("streamlit", "1.99")
    assert not allowed("streamlit", "2.0")


def allowed(package, version):
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    needs = [Requirement(line.partition("#")[0].strip()) for line in lines]
    return version in next(need for need in needs if need.name == package).specifier


def test_the_server_is_private_by_default():
    config = tomllib.loads((ROOT / ".streamlit/config.toml").read_text())
    assert config["server"]["address"] == "localhost"
    assert config["server"]["maxUploadSize"] * 2**20 == MAX_UPLOAD_BYTES
    assert config["browser"]["gatherUsageStats"] is False


def test_the_example_in_the_readme_runs():
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    names = {}
    exec(example, names)
    assert 0 < names["now"].var < names["now"].es
    assert len(names["run"].forecasts) == 1000
