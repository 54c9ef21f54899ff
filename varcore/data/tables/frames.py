"""DataFrames and Parquet to a grid."""

import datetime
import io
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa

from varcore.data.refusals import PastLimit
from varcore.data.tables.cells import Cells, Grid, check_size, trimmed
from varcore.errors import InputError
from varcore.limits import MAX_UNPACKED_BYTES

_NO_STAMP = np.datetime64("NaT", "us")


def frame_grid(name: str, frame: pd.DataFrame, notes: tuple[str, ...] = ()) -> Grid:
    check_size(*frame.shape)
    depth = frame.columns.nlevels
    levels = [] if isinstance(frame.index, pd.RangeIndex) else range(frame.index.nlevels)
    columns = [
        _cells([""] * (depth - 1) + [_label(frame.index.names[level])], _level(frame, level))
        for level in levels
    ]
    for place, label in enumerate(frame.columns):
        labels = [_label(part) for part in (label if depth > 1 else [label])]
        columns.append(_cells(labels, frame.iloc[:, place]))
    return Grid(name, columns, header_rows=depth, notes=notes)


def read_parquet(name: str, content: bytes) -> Grid:
    from pyarrow import parquet

    try:
        about = parquet.ParquetFile(io.BytesIO(content)).metadata
        check_size(about.num_rows, about.num_columns)
        # Text is read as a dictionary, so that a long value repeated is measured before it grows.
        file = parquet.ParquetFile(io.BytesIO(content), read_dictionary=about.schema.names)
        stored = sum(about.row_group(g).total_byte_size for g in range(about.num_row_groups))
        _check_unpacked(stored)
        table = file.read(use_threads=False)
        table.validate(full=True)
        _check_unpacked(sum(_text_bytes(chunk) for c in table.columns for chunk in c.chunks))
        frame = table.to_pandas(use_threads=False)
    except InputError:
        raise
    except Exception:  # damage surfaces from Arrow, Thrift, JSON and pandas alike
        raise InputError("This Parquet file is damaged. Export it again.") from None
    return frame_grid(name, frame)


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise PastLimit(
            f"It unpacks past the limit of {MAX_UNPACKED_BYTES // 2**20} MB. Keep fewer rows."
        )


def _text_bytes(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return 0
    lengths = pa.compute.binary_length(chunk.dictionary).take(chunk.indices)
    return pa.compute.sum(lengths).as_py() or 0


def _level(frame: pd.DataFrame, level: int) -> pd.Series:
    return frame.index.get_level_values(level).to_series()


def _label(label: object) -> str:
    return "" if label is None else str(label).strip()


def _cells(labels: list[str], values: pd.Series) -> Cells:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.to_timestamp(how="end").dt.normalize()
    numbers = stamps = None
    text = pa.repeat("", len(values))
    if values.dtype.kind in "iuf":
        numbers = values.to_numpy(np.float64, na_value=np.nan)
    elif values.dtype.kind == "M":
        naive = pd.DatetimeIndex(values).tz_localize(None)
        stamps = naive.to_numpy().astype("datetime64[us]")
    elif isinstance(values.dtype, pd.StringDtype):
        text = trimmed(pa.chunked_array(pa.array(values)).combine_chunks())
    else:
        items = values.to_numpy(object, na_value=None)
        numbers = np.array([float(v) if _is_number(v) else np.nan for v in items], np.float64)
        text = trimmed(pa.array([_written(item) for item in items], pa.string()))
    return Cells(
        pa.concat_arrays([pa.array(labels, pa.string()), text]),
        None if numbers is None else np.append(np.full(len(labels), np.nan), numbers),
        None if stamps is None else np.append(np.full(len(labels), _NO_STAMP), stamps),
        str(getattr(values.dtype, "tz", None)) == "UTC",
    )


def _is_number(item: object) -> bool:
    return isinstance(item, Real | Decimal) and not isinstance(item, bool)


def _written(item: object) -> str:
    if item is None or _is_number(item):
        return ""
    return item.isoformat() if isinstance(item, datetime.date) else str(item)
