"""Compare an answer with the one that the release gave."""

import json
import math
import os
import shutil
import subprocess
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

RELEASE = "e5b5423"
HERE = Path(__file__).parent
# Relative tolerances. Another processor orders its sums otherwise, so a search stops elsewhere.
EXACT, FITTED, PARAMETERS = 1e-9, 2e-4, 5e-3


class Names(list):
    """Names that may gain neighbours, but must all stay."""


class Columns(Names):
    """The same, and in their order."""


@cache
def recording():
    if not os.environ.get("VARCORE_RECORD"):
        return False
    unchanged = ["git", "diff", "--quiet", RELEASE, "--", "varcore", "pages", "app.py"]
    assert subprocess.run(unchanged, cwd=HERE.parents[1]).returncode == 0, f"Record on {RELEASE}."
    return True


def stored(name, write=None):
    """A file that the release wrote, by calling `write` with its path."""
    path = HERE / "stored" / name
    if write and recording() and not path.exists():
        write(path)
    return path


def bare_workspace(folder):
    """Put the bare TOML there, with its data files under the names that they had before saving."""
    (folder / "data").mkdir()
    with zipfile.ZipFile(stored("workspace.zip")) as archive:
        for member in set(archive.namelist()) - {"workspace.toml"}:
            (folder / "data" / member.partition("-")[2]).write_bytes(archive.read(member))
    return shutil.copy(stored("workspace.toml"), folder)


def check(file, entry, found, tolerance):
    path = HERE / "recorded" / f"{file}.json"
    entries = json.loads(path.read_text("utf-8")) if path.exists() else {}
    if entry not in entries and recording():
        entries[entry] = _plain(found)
        path.write_text(_laid_out(entries) + "\n", "utf-8")
    faults = list(_differences(entries[entry], found, tolerance, entry))
    assert not faults, "\n".join(faults)


def _differences(then, now, tolerance, place):
    if isinstance(now, Names):
        wanted = then.split(" | ") if then else []
        if gone := [name for name in wanted if name not in now]:
            yield f"{place} has lost {gone}"
        elif isinstance(now, Columns) and [name for name in now if name in wanted] != wanted:
            yield f"{place} was in the order {wanted}, and is now {now}"
    elif isinstance(then, dict):
        for key, value in then.items():
            if key in now:
                yield from _differences(value, now[key], tolerance, f"{place}: {key}")
            else:
                yield f"{place} has lost {key!r}"
    elif isinstance(then, list) and len(then) == len(now):
        for row, pair in enumerate(zip(then, now, strict=True)):
            yield from _differences(*pair, tolerance, f"{place}[{row}]")
    elif not _same(then, _plain(now), tolerance):
        yield f"{place} was {then!r}, and is now {_plain(now)!r}"


def _same(then, now, tolerance):
    if isinstance(then, float) and isinstance(now, int | float):
        return math.isclose(then, now, rel_tol=tolerance, abs_tol=1e-12 if then else 1e-6)
    return then == now


def _plain(value):
    if isinstance(value, Names):
        return " | ".join(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Series | pd.Index):
        return [_plain(item) for item in value]
    if pd.isna(value):
        return None
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    if isinstance(value, float):
        return float(f"{value:.11g}")
    return value.item() if isinstance(value, np.generic) else value


def _laid_out(value, indent=""):
    """JSON with each short table on one line."""
    if not isinstance(value, dict) or len(json.dumps(value)) < 100:
        return json.dumps(value)
    inner = indent + "  "
    lines = (f"{inner}{json.dumps(key)}: {_laid_out(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def attributes(result, names):
    return {name: getattr(result, name) for name in names.split()}


def by_row(table, columns):
    """Those columns' values, by the row's label."""
    return {str(label): list(row) for label, row in table[columns.split()].iterrows()}
