"""Whatever befalls the folder of compiled code, a kernel still gives its answer."""

import importlib.util
import shutil
import sys
from pathlib import Path

import pytest

from varcore import compiled, kernel_cache

SOURCE = "def double(x):\n    return {factor} * x\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("VARCORE_KERNEL_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def run(tmp_path, folder, monkeypatch):
    """As a new process would. Gives the answer for 21, and whether the code came from disk."""

    def call(factor=2, argument=21):
        source = tmp_path / "doubling.py"
        source.write_text(SOURCE.format(factor=factor))
        kernel_cache._digest.cache_clear()
        spec = importlib.util.spec_from_file_location("doubling", source)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        double = compiled.kernel(module.double)
        return double(argument), bool(double._compiled.stats.cache_hits)

    return call


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def refuse_writes(monkeypatch, error, inside):
    """Permissions do not stop root, as which CI may run."""
    write = Path.write_bytes

    def write_bytes(path, content):
        if not path.is_relative_to(inside):
            return write(path, content)
        write(path, content[:100])
        raise error

    monkeypatch.setattr(Path, "write_bytes", write_bytes)


def test_code_is_kept_by_source_and_signature(run):
    assert [run(), run()] == [(42, False), (42, True)]
    assert [run(argument=0.25), run(30)] == [(0.5, False), (630, False)]


@pytest.mark.parametrize(
    "damage",
    [
        lambda code: b"",
        lambda code: code[: len(code) // 2],
        lambda code: code[:900] + bytes(200) + code[1100:],
    ],
    ids=["empty", "truncated", "overwritten"],
)
def test_damaged_code_is_compiled_again_and_replaced(run, folder, damage):
    run()
    (file,) = files(folder)
    file.write_bytes(damage(file.read_bytes()))
    assert [run(), run()] == [(42, False), (42, True)]


def test_a_full_disk_costs_a_compilation_and_leaves_nothing(run, folder, tmp_path, monkeypatch):
    refuse_writes(monkeypatch, OSError(28, "No space left on device"), tmp_path)
    assert [run(), run()] == [(42, False), (42, False)]
    assert files(folder) == []


def test_a_read_only_cache_is_read_and_new_code_goes_elsewhere(run, folder, monkeypatch):
    run()
    refuse_writes(monkeypatch, OSError(30, "Read-only file system"), folder)
    assert [run(), run(30), run(30)] == [(42, True), (630, False), (630, True)]
    assert len(files(folder)) == 1


def test_a_file_in_the_place_of_the_folder(run, folder):
    shutil.copy(__file__, folder)
    assert run() == (42, False)
