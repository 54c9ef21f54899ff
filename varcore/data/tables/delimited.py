"""Delimited text to a grid. Lines may differ in length, as titles and footers do."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varcore.data.refusals import PastLimit
from varcore.data.tables.cells import MAX_COLUMNS, Cells, Grid, check_size, kind_of, trimmed
from varcore.data.tables.numerals import flags
from varcore.data.tables.spacing import spaces_to_tabs
from varcore.errors import InputError

_SEPARATORS = ("\t", ";", ",", "|", " ")
_CHUNK_BYTES = 4 * 2**20
_CHUNK_FIELDS = 200_000
_LONGEST_LINE = 2**20
_CUT = "\x00"  # decoding has refused any text that holds one
_DATE_WITH_COMMA = re.compile(rb"(?m)^[A-Za-z]{3,9}\.? \d\d?, \d{4}(?=,)")
_ROWS = pa.list_(pa.string())


def read_delimited(name: str, text: bytes, separator: str | None, encoding: str) -> Grid:
    check_size(text.count(b"\n"))
    if declared := re.match(rb'"?sep=([\t;,| ])"?[;,]*(?=\n)', text, re.IGNORECASE):
        separator, text = separator or declared[1].decode(), text[declared.end() :]
    lines = _sample_lines(text)
    if all(re.fullmatch(r'"(?:[^"]|"")*[,;\t](?:[^"]|"")*"[;,]*', line) for line in lines[-20:]):
        # A spreadsheet that did not know the separator has quoted each whole line.
        unquoted = re.sub(rb'(?m)^"(.*)"[;,]*$', rb"\1", text).replace(b'""', b'"')
        if not all(kind_of(line.strip('"')) == "number" for line in lines[-3:]):
            text, lines = unquoted, _sample_lines(unquoted)
    if any(_DATE_WITH_COMMA.match(line.encode()) for line in lines[-10:]):
        text = _DATE_WITH_COMMA.sub(rb'"\g<0>"', text)
        lines = _sample_lines(text)
    separator = separator or _detect_separator(lines)
    if separator == " ":
        text = spaces_to_tabs(text)
    columns, widths = _columns(_split(text, "\t" if separator == " " else separator))
    notes: tuple[str, ...] = ()
    if not text.endswith(b"\n") and _is_cut_short(columns, widths):
        notes = (f"The last row, {len(widths):,}, is cut short and was left out.",)
        columns, widths = [column[:-1] for column in columns], widths[:-1]
    guesses = {"encoding": encoding, "separator": separator}
    cells, has_quotes = [Cells(column) for column in columns], any('"' in x for x in lines[-10:])
    return Grid(name, cells, widths=widths, has_quotes=has_quotes, guesses=guesses, notes=notes)


def grid_of_rows(name: str, rows: Iterable[list[str]]) -> Grid:
    return Grid(name, [Cells(column) for column in _columns(_batches(iter(rows)))[0]])


def _sample_lines(text: bytes) -> list[str]:
    """From the start, and from the middle in case the titles are long."""
    middle = len(text) // 2
    head = text[:_CHUNK_BYTES].split(b"\n", 30)[:30]
    inner = text[middle : middle + _CHUNK_BYTES].split(b"\n", 32)[1:31]
    return [line[:600].decode(errors="ignore") for line in (*head, *inner) if line.strip()]


def _detect_separator(lines: list[str]) -> str:
    """The one under which most of the text becomes numbers and dates."""

    def score(separator: str) -> tuple[float, int]:
        understood = split = 0
        for line in lines:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            cells = [cell.strip() for cell in cells if cell.strip()]
            if len(cells) > 1:
                split += 1
                understood += sum(len("".join(c.split())) for c in cells if kind_of(c) != "text")
        # Spaces also occur inside names, dates and numbers, so they must win clearly.
        return (0.6 * understood, 0) if separator == " " else (understood, split)

    body = lines[1:] or lines
    one_column = sum(kind_of(line.strip()) != "text" for line in body) == len(body)
    if one_column and not (lines and kind_of(lines[0]) == "text" and "," in lines[0]):
        return "\t"
    return max(_SEPARATORS, key=score)


def _split(text: bytes, separator: str) -> Iterator[pa.ListArray]:
    """Batches of rows. Arrow splits them several times faster than `csv`, which takes over where
    quotes are escaped or span lines."""
    start = 0
    for chunk in _chunks(text):
        plain = _unquoted(chunk, separator)
        lines = pc.split_pattern(pa.array([plain or chunk], pa.string()), "\n").flatten()
        check_size(1, pc.max(pc.count_substring(lines, _CUT if plain else separator)).as_py() // 3)
        if plain is None:
            yield from _batches(_quoted_rows(text[start:], separator))
            return
        yield pc.split_pattern(lines, _CUT)
        start += len(chunk) + 1


def _unquoted(chunk: bytes, separator: str) -> bytes | None:
    """With each true separator marked and the quotes gone, if each pair wraps one whole field."""
    if b'"' not in chunk:
        return chunk.replace(separator.encode(), _CUT.encode())
    characters = np.frombuffer(b"\n" + chunk + b"\n", np.uint8).copy()
    quotes, ends = characters == ord('"'), characters == ord("\n")
    inside = np.logical_xor.accumulate(quotes)
    cuts = (characters == ord(separator)) & ~inside
    at, edges = np.flatnonzero(quotes), cuts | ends
    if (inside & ends).any() or not (edges[at[::2] - 1].all() and edges[at[1::2] + 1].all()):
        return None
    characters[cuts] = ord(_CUT)
    return characters[~quotes][1:-1].tobytes()


def _quoted_rows(text: bytes, separator: str) -> Iterator[list[str]]:
    # A blank line is added. It ends up inside a field if a quote is never closed.
    lines = chain(io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="\n"), ["\n"])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):
        row = next(reader)
        for following in reader:
            yield row
            row = following
        if not row:
            return
    raise InputError("A quotation mark opens a field and is never closed. Remove it.")


def _chunks(text: bytes) -> Iterator[bytes]:
    start, end = 0, len(text) - text.endswith(b"\n")
    while start < end:
        stop = text.find(b"\n", start + _CHUNK_BYTES, end)
        stop = end if stop < 0 else stop
        if stop - start > _CHUNK_BYTES + _LONGEST_LINE:
            raise PastLimit(
                f"It has a line past the limit of {_LONGEST_LINE:,} characters, so it is not a "
                "table. Save it as CSV, a row to a line."
            )
        yield text[start:stop]
        start = stop + 1


def _batches(rows: Iterator[list[str]]) -> Iterator[pa.ListArray]:
    size = 200
    while batch := list(islice(rows, size)):
        yield pa.array(batch, _ROWS)
        size = max(10, _CHUNK_FIELDS // max(1, *map(len, batch)))


def _columns(batches: Iterable[pa.ListArray]) -> tuple[list[pa.Array], np.ndarray]:
    pieces: list[list[pa.Array]] = []
    widths = [np.zeros(0, np.int32)]
    height = 0
    for batch in batches:
        bounds = batch.offsets.to_numpy()
        counts = np.diff(bounds)
        # An apostrophe is how some exports keep a spreadsheet from converting a cell.
        fields = pc.utf8_trim(trimmed(batch.values), "'")
        # Spreadsheets pad lines with thousands of bare separators.
        places = np.arange(len(fields)) - np.repeat(bounds[:-1], counts)
        width = int(places[flags(pc.not_equal(fields, ""))].max(initial=-1)) + 1
        check_size(height + len(batch), max(min(width, MAX_COLUMNS + 1), len(pieces)))
        pieces += [[pa.repeat("", height)] for _ in range(width - len(pieces))]
        for place, column in enumerate(pieces):
            wanted = pa.array(bounds[:-1] + place, mask=counts <= place)
            column.append(fields.take(wanted).fill_null(""))
        widths.append(counts)
        height += len(batch)
    columns = [pa.concat_arrays(pieces.pop(0)) for _ in range(len(pieces))]
    return columns, np.concatenate(widths)


def _is_cut_short(columns: list[pa.Array], widths: np.ndarray) -> bool:
    """An interrupted download ends inside a row, where 1234.5 may have become 12."""
    if len(widths) < 4 or not columns or not widths[-1] < widths[-4:-1].min():
        return False
    return kind_of(columns[0][-1].as_py()) != "text"
