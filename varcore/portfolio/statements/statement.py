"""A file to its lines: each table read, repeats left out, lots added, and the whole checked."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.notes import WARNING, Note, as_notes
from varcore.portfolio.statements import captions, money, owners, sizes, tables
from varcore.portfolio.statements.answers import Answers
from varcore.portfolio.statements.blocks import Block, read_blocks
from varcore.portfolio.statements.currencies import PER_DOLLAR
from varcore.portfolio.statements.fields import SECTION, Fields
from varcore.portfolio.statements.headings import ROLES
from varcore.portfolio.statements.layout import Layout
from varcore.portfolio.statements.line import Entries, Line, Total, known
from varcore.portfolio.statements.rows import Rows
from varcore.portfolio.statements.totals import Ledger, agree, without_subtotals

_MEASURES = ("quantity", "price", "value", "notional", "weight", "side", "currency", "multiplier")


class NoPositions(InputError):
    """The file has no table that could hold any."""


@dataclass
class Statement:
    lines: list[Line]
    notes: tuple[Note, ...] = ()
    columns: list[tuple[str, str, str]] = field(default_factory=list)  # heading, role, example
    stated_total: float | None = None

    @property
    def currency(self) -> str:
        """That in which the file values all its lines, if it has one."""
        codes = {line.worth_currency for line in self.lines if known(line.worth)} - {""}
        return codes.pop().strip(money.UNNAMED) if len(codes) == 1 else ""

    @property
    def total(self) -> float | None:
        valued = [line for line in self.lines if line.kind != "future" or known(line.worth)]
        codes = {one.worth_currency for one in valued if one.worth_currency or one.kind != "cash"}
        # Beside the currency of a ticker's suffix, none means the dollar.
        if len(codes - ({""} if all(line.currency_is_said for line in valued) else set())) > 1:
            return None
        return total if known(total := math.fsum(line.worth for line in valued)) else None


def read_statement(content: bytes | pd.DataFrame, name: str, answers: Answers) -> Statement:
    blocks, marks, remarks = read_blocks(content, name, answers.file)
    layouts = [Layout(block, answers, marks) for block in blocks if block.body]
    sizes.check_lots(layouts)
    chosen = tables.holdings_among(layouts, name)
    if chosen:
        answers.check_headings(heading for one in layouts for heading in one.block.headings)
    tables.check_sheets(chosen)
    markets = tables.markets_in([one for one in layouts if one not in chosen])
    found: dict[Layout, Rows] = {}
    for layout in chosen:
        sizes.settle(layout)
        remarks += captions.apply(layout, blocks)
        remarks += tables.keep_latest(layout, answers)
        if layout.is_sized:
            found[layout] = Rows(Fields(layout, answers, markets), name)
            found[layout].entries = without_subtotals(found[layout].entries)
            _scale_weights(layout, found[layout].lines)
    found = {
        layout: rows for layout, rows in found.items() if rows.lines or rows.unsized or rows.watched
    }
    if repeats := list(_drop_repeats(found, 2)):
        # One table is known to gather others, so a lone line that it also has is no chance.
        remarks += (*repeats, *_drop_repeats(found, 1))
    if not any(rows.lines for rows in found.values()):
        raise NoPositions(
            f"No positions were found in {name}. Give one a line, as in AAPL 600000, or a table "
            "with a ticker column and an amount, quantity or weight column."
        )
    others = [one.block for one in layouts if one not in found]
    entries: Entries = [entry for rows in found.values() for entry in rows.entries]
    nameless = [e for e in entries if isinstance(e, Line) and not e.asset]
    entries = [entry for entry in entries if entry not in nameless]
    summaries = [*others, *(Block("", rows=rows.passed) for rows in found.values() if rows.passed)]
    if not any(isinstance(entry, Line) and entry.kind == "cash" for entry in entries):
        entries += [None, *tables.balances_in([b for b in summaries if len(b.body) < 60], marks)]
    if not any(isinstance(entry, Total) and entry.binding for entry in entries):
        entries += _nearest(
            tables.totals_in([b for b in summaries if len(b.body) < 30], marks), entries
        )
    lines = [entry for entry in entries if isinstance(entry, Line)]
    date = tables.date_of(list(found), blocks)
    for line in lines:
        line.date = date
    checks = list(money.settle(lines, _named_currency(found), answers.currency))
    ledger = Ledger(entries)
    checks += [*ledger.notes(), *_about_nameless(nameless, lines)]
    checks += tables.missed([one for one in layouts if one not in found], lines)
    checks += owners.notes_on({layout: rows.lines for layout, rows in found.items()})
    statement = Statement(lines)
    statement.stated_total = ledger.stated(statement.total)
    statement.lines = _lots_added(lines)
    if merged := len(lines) - len(statement.lines):
        remarks.append(
            f"Lots of one asset were added up: {len(lines):,} lines make {len(lines) - merged:,}."
        )
    said = (*_how_it_was_read(found, others, ledger), *remarks, *marks.notes)
    statement.notes = as_notes((*checks, *said), "reading")
    shown = {
        column.name: (column.name, layout.shown_role(column), str(next(iter(column.cells), "")))
        for layout in reversed(found)
        for column in layout.columns
    }
    statement.columns = [
        shown[n] for n in dict.fromkeys(c.name for one in found for c in one.columns)
    ]
    return statement


def _nearest(totals: list[Total], entries: Entries) -> list[Total]:
    """A summary may also give the cost, or the total of one part."""
    whole = sum(
        next(filter(known, (line.worth, line.value, line.quantity * line.price)), 0)
        for line in entries
        if isinstance(line, Line)
    )
    return sorted(totals, key=lambda total: abs(total.figures["value"] - whole))[:1]


def _scale_weights(layout: Layout, lines: Sequence[Line]) -> None:
    column = layout.first("weight")
    weights = [line.figures["weight"] for line in lines if "weight" in line.figures]
    if column is None or not weights:
        return
    # Nobody holds five times the portfolio's value in one position, or ten times in all.
    large = max(map(abs, weights)) > 5 or sum(map(abs, weights)) > 10
    headed = column.heading.says(r"%|percent\w*|pct") and not (
        len(weights) > 1 and abs(sum(weights) - 1) < 0.002
    )
    if large or headed or column.mostly(lambda cell: "%" in cell):
        for line in lines:
            line.weight /= 10_000 if column.heading.says("bps?|basis points") else 100


def _drop_repeats(found: dict[Layout, Rows], fewest: int) -> Iterator[str]:
    """Such as a sheet that combines the others, or the ten largest holdings."""

    def held(rows: Rows) -> Counter[object]:
        return Counter((line.asset, next(filter(known, line.sizes))) for line in rows.lines)

    def labels(rows: Rows) -> set[str]:
        return {
            text for line in rows.lines for name, text in line.labels.items() if name != SECTION
        }

    def worth(rows: Rows, cash: bool) -> float:
        figures = (line.figures for line in rows.lines if cash or line.kind != "cash")
        return sum(own.get("account", own.get("value", 0)) for own in figures)

    for layout in sorted(found, key=lambda one: -len(one.columns))[::-1]:
        rows, block = found[layout], layout.block
        rivals = [
            other
            for one, other in found.items()
            if one is not layout
            and (one.block.sheet, one.block.headings) != (block.sheet, block.headings)
            if not layout.first("account") or labels(other) & labels(rows)
        ]
        repeated = len(rows.lines) >= fewest and held(rows) <= sum(map(held, rivals), Counter())
        vague = not any(line.symbol or line.isin or known(line.quantity) for line in rows.lines)
        sums_them_up = vague and any(
            (whole := sum(worth(other, cash) for other in rivals))
            and agree(worth(rows, cash), whole, len(rows.lines))
            for cash in (True, False)
        )
        counted = {line.asset for other in rivals for line in other.lines if known(line.quantity)}
        repeated |= not layout.first("quantity") and {line.asset for line in rows.lines} <= counted
        if repeated or sums_them_up:
            del found[layout]
            yield f"The table at {block.place} repeats the others, and was not counted again."


def _named_currency(found: dict[Layout, Rows]) -> str:
    named = {
        column.heading.currency
        for layout in found
        for column in layout.columns
        if column.heading.role
    }
    named &= set(PER_DOLLAR)
    return named.pop() if len(named) == 1 else ""


def _about_nameless(nameless: Sequence[Line], lines: Sequence[Line]) -> Iterator[Note]:
    """Those that add up to the line above them are its lots."""
    below: dict[Line | None, list[Line]] = {}
    for line in nameless:
        owner = max((o for o in lines if o.line < line.line), key=lambda o: o.line, default=None)
        below.setdefault(owner, []).append(line)
    lost = [
        line.line
        for owner, lots in below.items()
        if owner is None or not math.isclose(owner.quantity, sum(lot.quantity for lot in lots))
        for line in lots
    ]
    if lost:
        text = f"Left out for want of a name: line {listed(lost)}. Fill in its ticker."
        yield Note(text, "left out", WARNING)


def _lots_added(lines: Sequence[Line]) -> list[Line]:
    """Lines stay apart where a label differs, so that the book can be split by it."""
    if len({line.labels.get(SECTION) for line in lines if line.labels}) < 2:
        for line in lines:
            line.labels.pop(SECTION, None)
    merged: dict[object, Line] = {}
    for line in lines:
        filled = tuple(map(known, (*line.sizes, line.notional)))
        key = (
            line.symbol or line.asset,
            line.isin,
            line.currency,
            line.terms,
            filled,
            *line.labels.items(),
        )
        if (first := merged.get(key)) is None:
            merged[key] = replace(line)
            continue
        for size in ("quantity", "value", "weight", "worth", "notional"):
            setattr(first, size, getattr(first, size) + getattr(line, size))
    return list(merged.values())


def _how_it_was_read(
    found: dict[Layout, Rows], others: Sequence[Block], ledger: Ledger
) -> Iterator[str]:
    roles = {
        f"{quoted(column.name)} as the {ROLES[role].lower()}": None
        for role in _MEASURES
        for layout in found
        for column in layout.all(role)[:1]
    }
    yield f"Read {listed(roles, 10)}."
    if watched := [asset for rows in found.values() for asset in rows.watched]:
        yield f"Listed with a price but no size, and so not held: {listed(watched, 30)}."
    if closed := [line for rows in found.values() for line in sorted(rows.closed)]:
        yield f"Left out, as sold or only watched: line {listed(closed, 30)}."
    if unsized := [asset for rows in found.values() for asset in rows.unsized]:
        text = f"Left out for want of a size: {listed(unsized, 30)}. Fill it in, if it is held."
        yield Note(text, "left out", WARNING)
    if presumed := [asset for rows in found.values() for asset in rows.presumed]:
        text = f"Taken as short, by a title above their own: {listed(presumed, 30)}."
        yield Note(f"{text} If any is long, add a column Side.", "side", WARNING)
    if parked := [asset for rows in found.values() for asset in rows.parked]:
        text = f"Taken as cash, by the title above them: {listed(parked, 30)}."
        yield Note(f"{text} If any is a security, give it its ticker.", "reading", WARNING)
    if garbled := [cell for rows in found.values() for cell in rows.garbled]:
        text = f"The quantity is not a number, so the line is held without it: {listed(garbled)}."
        yield Note(f"{text} Check its size and its side.", "mismatch", WARNING)
    if unread := [block.place for block in others if block.header and len(block.header.filled) > 2]:
        yield f"Not read as holdings: the table at {listed(dict.fromkeys(unread))}."
    passed = [row.line for rows in found.values() for row in rows.passed if row.has_figure]
    if skipped := sorted({*passed, *(total.line for _, total in ledger.totals)}):
        yield f"Left out, as a total or small print: line {listed(skipped)}."
