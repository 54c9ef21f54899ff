"""Results as CSV, JSON and file names, with users' text kept as text."""

import json
import math
import re
import unicodedata
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from varcore.presentation.formats import date_text

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
# Codes that work a terminal, or reverse the text. A line feed is quoted, and stays.
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def csv_text(table: pd.DataFrame) -> str:
    """The table with its index, where that is named. A text that a spreadsheet would take for a
    formula gets a leading apostrophe; numbers are untouched."""
    flat = _flat(table).rename(columns=_inert)
    texts = [name for name, column in flat.items() if column.dtype.kind in "OUT"]
    inert = flat.assign(**{name: flat[name].map(_inert) for name in texts})
    return inert.to_csv(index=False, lineterminator="\n")


def csv_file(text: str) -> bytes:
    """UTF-8. Excel shows accents right only after a byte-order mark, which ASCII is spared."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def json_text(value: object) -> str:
    """Strict JSON: what is missing or infinite is null, and a table is a list of objects."""
    return json.dumps(plain_data(value), indent=2, allow_nan=False) + "\n"


def plain_data(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return plain_data(_flat(value).to_dict("records"))
    if isinstance(value, Mapping | pd.Series):
        return {str(key): plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_data(item) for item in value]
    if isinstance(value, np.generic):
        return plain_data(value.item())
    if value is pd.NA or value is pd.NaT or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return date_text(value) if isinstance(value, date) else value


def file_stem(name: str, fallback: str = "file") -> str:
    """Letters, digits and hyphens only: safe in a folder, an archive and a download."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"[a-z0-9]+", letters.lower()))[:60] or fallback


def report_stem(name: str, origin: object) -> str:
    return f"varcore-{file_stem(name, 'report')}-{file_stem(date_text(origin))}"


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index(drop=not any(table.index.names))


def _inert(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    cell = _CONTROLS.sub("", cell)
    # A bare carriage return is not quoted, and would start a new row.
    return ("'" if _FORMULA.match(cell) else "") + cell.replace("\r", " ")
