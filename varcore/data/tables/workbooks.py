"""xlsx, xls, xlsb and ods to a grid per visible sheet, read in a process of their own."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from varcore.data.refusals import PastLimit
from varcore.data.tables.cells import Cells, Grid, check_size, trimmed
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.limits import MAX_UNPACKED_BYTES

_WORKER = Path(__file__).with_name("workbook_worker.py")
_LIMITS = {"cells": 10_000_000, "characters": MAX_UNPACKED_BYTES, "memory": 2 * 2**30}
_SECONDS = 180


def read_workbook(name: str, content: bytes, sheet: str | None) -> list[Grid]:
    about, *sheets = _run_worker(content, sheet)
    names = tuple(about["sheets"])
    if sheet is not None and sheet not in names:
        raise InputError(
            f"It has no sheet {quoted(sheet)}. Set the option `sheet` to one of {listed(names)}.",
            "sheet",
            names,
        )
    if not sheets:
        raise InputError("The workbook is empty. Export the data again.")
    grids = []
    for found in sheets:
        check_size(found["height"], len(found["columns"]))
        columns = [_cells(column, found["height"]) for column in found["columns"]]
        grids.append(Grid(name, columns, sheet=found["name"], sheets=names))
    return grids


def _run_worker(content: bytes, sheet: str | None) -> list[dict[str, Any]]:
    command = [sys.executable, "-P", str(_WORKER), json.dumps({**_LIMITS, "sheet": sheet})]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise PastLimit(f"Reading it passed the limit of {_SECONDS} s. Save it as CSV.") from None
    if done.returncode == 0:
        return [json.loads(line) for line in done.stdout.splitlines()]
    if done.stderr.strip() == b"password":
        raise InputError("The workbook has a password. Save a copy without one.")
    if b"memory" in done.stderr.lower() or b"Cell limit" in done.stderr:
        raise PastLimit(
            f"The workbook spans more than the limit of {_LIMITS['cells']:,} cells. Delete any "
            "stray cell far from the table, or save the sheet as CSV."
        )
    raise InputError("The workbook is damaged or is no spreadsheet. Save it again, as xlsx or CSV.")


def _cells(column: dict[str, Any], height: int) -> Cells:
    def placed(kind: str, dtype: Any, empty: Any) -> np.ndarray:
        rows, values = column[kind]
        cells = np.full(height, empty, dtype)
        cells[rows] = np.array(values, dtype)
        return cells

    return Cells(
        trimmed(pa.array(placed("text", object, ""), pa.string())),
        placed("numbers", np.float64, np.nan) if column["numbers"][0] else None,
        placed("stamps", "datetime64[us]", "NaT") if column["stamps"][0] else None,
        percent=np.isin(np.arange(height), column["percent"]) if column["percent"] else None,
    )
