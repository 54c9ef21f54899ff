"""Labels for the columns, from the one or several rows above the data."""

import re
from collections import Counter
from dataclasses import dataclass

from varcore.data.tables.cells import Grid
from varcore.data.tables.labels import read_label
from varcore.data.tables.locating import Body
from varcore.data.wording import quoted
from varcore.errors import InputError

_BLOOMBERG_NAME = re.compile(r".+ (Index|Equity|Curncy|Comdty|Govt|Corp)", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    row: int  # counted from 1; 0 if there is none
    titles: list[str]  # as written, "" where a column has none
    groups: list[str]  # the asset that a second row names for each column

    def labels(self) -> list[str]:
        """A distinct name for every column."""
        seen: Counter[str] = Counter()
        labels = []
        for place, (title, group) in enumerate(zip(self.titles, self.groups, strict=True), 1):
            label = " ".join(f"{group} {title}".split())[:100] or f"Column {place}"
            while seen[label]:
                seen[label] += 1
                label = f"{label} ({seen[label]})"
            seen[label] += 1
            labels.append(label)
        return labels


def read_header(grid: Grid, body: Body, kinds: list[str]) -> Header:
    blank = [""] * len(grid.columns)
    valued = [p for p, kind in enumerate(kinds) if kind == "number" and p != body.anchor]
    valued = valued or [place for place, kind in enumerate(kinds) if kind != "empty"]
    block = _nearest_block(grid, body, valued)
    usable = [row for row, line in block.items() if any(line[place] for place in valued)]
    if not usable:
        return Header(0, blank, blank)
    main = max(usable, key=lambda row: _rank(block[row], valued, body.anchor, row))
    if _is_title(block[main], kinds) and body.above[-1] + 1 < body.rows[0]:
        return Header(0, blank, blank)
    titles = _fitted(grid, body, kinds, main, block[main])
    others = [line for row, line in reversed(block.items()) if row != main]
    titles, groups = _with_groups(titles, others, valued, body.anchor)
    for place, kind in enumerate(kinds):
        if kind == "date" or place == body.anchor:
            stack = [titles[place], *(line[place] for line in others)]
            titles[place] = next((t for t in stack if read_label(t).dates), titles[place])
    return Header(main + 1, titles, groups)


def _is_title(line: list[str], kinds: list[str]) -> bool:
    """Such as a name and its value, over a table that is wider."""
    narrower = sum(map(bool, line)) <= 2 < len(kinds) - kinds.count("empty")
    return narrower and bool(line[0]) and not read_label(line[0]).dates


def _nearest_block(grid: Grid, body: Body, valued: list[int]) -> dict[int, list[str]]:
    """The rows above the data, up to the first blank one that has labels below it."""
    block: dict[int, list[str]] = {}
    for row in reversed(body.above):
        # One cell over several columns of numbers is a subheading.
        lines = [line for line in block.values() if sum(map(bool, line)) > 1 or len(valued) == 1]
        labelled = any(line[place] for line in lines for place in valued)
        if labelled and row + 1 not in block:
            break
        block[row] = grid.row(row)
    return dict(reversed(block.items()))


def _rank(line: list[str], valued: list[int], anchor: int, row: int) -> tuple[int, ...]:
    distinct = list(dict.fromkeys(line[place] for place in valued if line[place]))
    fields = {read_label(title).field for title in distinct[:40]} - {None}
    first = read_label(line[anchor])
    dated = first.dates and not first.name
    return len(fields) + dated, len(distinct), dated, not line[anchor], row if fields else -row


def _with_groups(
    titles: list[str], others: list[list[str]], valued: list[int], anchor: int
) -> tuple[list[str], list[str]]:
    """Two header rows, as from yfinance or Bloomberg, name a field and an asset for each column."""

    def carried(line: list[str]) -> list[str]:
        """A merged cell is written only in its first column."""
        kept, last = [""] * len(line), ""
        for place in sorted(labelled):
            last = kept[place] = line[place] or last
        return kept

    labelled = {p for line in (titles, *others) for p, cell in enumerate(line) if cell}
    labelled = labelled.union(valued) - {anchor}
    spread = [new or old for new, old in zip(carried(titles), titles, strict=True)]

    def distinct(groups: list[str]) -> int:
        return len({(spread[place], groups[place]) for place in valued})

    none = [""] * len(titles)
    best = max(map(carried, others), key=distinct, default=none)
    if distinct(best) > max(distinct(none), 0.9 * len(valued)):
        return spread, best
    for line in others:
        named = read_label(line[anchor]).says("symbol") and line[valued[0]]
        if named or _BLOOMBERG_NAME.fullmatch(line[valued[0]]):
            return titles, carried(line)
    return titles, none


def _fitted(grid: Grid, body: Body, kinds: list[str], row: int, titles: list[str]) -> list[str]:
    """Rows with more fields than the header would put numbers under the wrong labels."""
    if grid.widths is None:
        return list(titles)
    width, separator = int(grid.widths[row]), grid.guesses["separator"]
    written = [title for title in titles if title]
    filled = [place for place, kind in enumerate(kinds) if kind != "empty"]
    if separator == "\t" and len(written) == len(filled) and not all(titles[p] for p in filled):
        # Tabs were doubled to line the columns up.
        placed = dict(zip(filled, written, strict=True))
        if any(kinds[place] == "number" and not titles[place] for place in filled[1:]):
            return [placed.get(place, "") for place in range(len(titles))]
    if separator == " " and width > grid.widths[body.rows].max() and read_label(titles[0]).dates:
        raise InputError(
            f"The header, {quoted(' '.join(written), 60)}, has more words than the rows have "
            "fields, so the columns cannot be named. Export it with commas, tabs or quotes."
        )
    beyond = [place for place in range(width, len(kinds)) if kinds[place] == "number"]
    if not beyond:
        return list(titles)
    first = read_label(titles[0])
    starts_late = kinds[0] != "date" if first.dates else bool(first.field) or width > 1
    if starts_late and width + 1 == len(kinds) and (grid.widths[body.rows] > width).all():
        return ["", *titles[:-1]]  # R writes no label over its row names
    if separator not in (",", " "):
        return list(titles)
    at = body.rows[grid.columns[beyond[0]].present[body.rows].argmax()]
    line = separator.join(filter(None, grid.row(at)))
    raise InputError(
        f"Row {at + 1:,}, {quoted(line, 60)}, has more fields than the header's {width}: a number "
        "or date seems to contain the separator. Export it with semicolons, or with quotes."
    )
