"""A file of yields to a table in percent."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from varcore.data.options import ReadOptions
from varcore.data.source import Upload
from varcore.data.tables.labels import normalised
from varcore.data.tables.table import read_table
from varcore.data.wording import counted
from varcore.notes import WARNING, Note, as_notes
from varcore.portfolio.market.curve import joined, split

_LEAST_PERCENT = 0.2  # hardly any curve has stayed below this at every term, day after day


def read_yields(upload: Upload) -> tuple[pd.DataFrame, list[Note]]:
    """A cell that is formatted as a percentage counts as it is shown."""
    table = read_table(upload.content, name=upload.name, options=upload.options)
    frame, notes = table.to_frame(), list(as_notes(table.notes, "reading"))
    numeric = [label for label in frame if table.kinds[label] == "number"]
    order = np.argsort(np.asarray(table.dates), kind="stable")
    marked = False
    for label in numeric:
        if (percent := table.columns[label].percent) is not None:
            frame[label] *= np.where(percent[table.rows][order], 100, 1)
        marked |= percent is not None or table.is_percent(label)
        if {"bp", "bps"}.intersection(normalised(label).split()):
            frame[label] /= 100
    if unread := sum(len(table.unreadable(label)) for label in numeric):
        text = f"{counted(unread, 'cell')} of the curve held no number, and count as gaps."
        notes.append(Note(text, "reading"))
    if numeric and not marked and frame[numeric].abs().max(axis=None) < _LEAST_PERCENT:
        text = f"Every yield of the curve is below {_LEAST_PERCENT}%, as if they were fractions."
        notes.append(Note(f"{text} If 0.04 means 4%, multiply them by 100.", "units", WARNING))
    units = {
        label: label.rpartition("(")[0].strip()
        for label in numeric
        if label.endswith(("(%)", "(bp)", "(bps)"))
    }
    return frame[frame.index.notna()].rename(columns=units), notes


def one_file(files: Mapping[str, Upload]) -> Upload | None:
    """Several curves, by name, as the one file that a case holds."""
    if set(files) <= {""}:
        return files.get("")
    return as_file({name: read_yields(file)[0] for name, file in files.items()})


def curves_in(file: Upload | None) -> dict[str, pd.DataFrame]:
    return split(read_yields(file)[0]) if file else {}


def as_file(curves: Mapping[str, pd.DataFrame]) -> Upload | None:
    if not curves:
        return None
    table = joined({name: yields.select_dtypes("number") for name, yields in curves.items()})
    text = table.rename_axis("Date").to_csv(float_format="%.12g")
    return Upload("curves.csv", text.encode(), ReadOptions(decimal="."))
