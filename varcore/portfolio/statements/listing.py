"""`load_positions`: a broker's file, or typed lines, to the list of what is held."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from typing import Any

import pandas as pd

from varcore.data.loading import as_upload
from varcore.data.options import NO_OPTIONS
from varcore.data.prices import Prices
from varcore.data.tables.date_text import is_date
from varcore.data.tables.decoding import to_utf8
from varcore.data.wording import counted, distinct_name, listed, quoted
from varcore.errors import InputError
from varcore.notes import INFO, WARNING, Note, as_notes
from varcore.portfolio.holdings import Holdings, Position
from varcore.portfolio.statements import held
from varcore.portfolio.statements.answers import Answers
from varcore.portfolio.statements.blocks import read_blocks
from varcore.portfolio.statements.headings import ROLES, read_heading
from varcore.portfolio.statements.layout import Layout
from varcore.portfolio.statements.statement import NoPositions, Statement, read_statement
from varcore.portfolio.statements.symbols import is_code
from varcore.portfolio.statements.tables import is_a_book
from varcore.portfolio.statements.typed_lines import DASH, entries_in, typed_line

_COLUMNS: tuple[str, ...] = ("asset", "symbol", "kind", "quantity", "value", "currency")
_COLUMNS += ("price", "name", "isin", "weight", "line")
_LONGEST_TYPED_FILE = 100_000
_LONGEST_GLANCE = 2 * 2**20
_GLANCE = 80  # lines


class Listing:
    """What a statement holds. Pass it to `Portfolio` as `positions`.

    `table` has a row per line held, with shorts negative and each value and price in the line's
    own currency, and then the file's labels. `columns` shows the role that each column was given.
    `total` is the sum of the values and `stated_total` the file's own, both in `currency`; each is
    None where there is none.
    """

    def __init__(self, statement: Statement, hold: str, assets: Collection[str] = ()) -> None:
        self._lines, self._hold, self._assets = statement.lines, hold, assets
        self.total, self.stated_total = statement.total, statement.stated_total
        self.currency = statement.currency
        self.columns = pd.DataFrame(statement.columns, columns=["heading", "role", "example"])
        self.notes: tuple[Note, ...] = as_notes(
            (*statement.notes, *held.notes_on(self._lines, assets, hold)), "reading"
        )

    def __repr__(self) -> str:
        names = listed(line.asset for line in self._lines)
        return f"<Listing of {counted(len(self._lines), 'line')} ({names})>"

    @cached_property
    def table(self) -> pd.DataFrame:
        table = pd.DataFrame(
            {name: [getattr(one, name) for one in self._lines] for name in _COLUMNS}
        )
        for label in dict.fromkeys(name for line in self._lines for name in line.labels):
            column = [line.labels.get(label, "") for line in self._lines]
            table[distinct_name(label, table.columns)] = column
        return table

    @cached_property
    def positions(self) -> tuple[Position, ...]:
        """Every line, with options, futures and bonds unvalued. `holdings` values them."""
        return held.positions_of(self._lines, self._assets, self._hold)

    @property
    def reading_notes(self) -> tuple[Note, ...]:
        """Without those on what cannot be valued, of which a portfolio speaks for itself."""
        return tuple(note for note in self.notes if note.kind != "unvalued")

    def holdings(
        self, prices: Prices | None = None, terms: Holdings | None = None, *, curve: bool = False
    ) -> Holdings:
        """`terms`, with these lines in place of its positions. Bonds need a `curve`."""
        terms = terms or Holdings()
        assets = prices.assets if prices else self._assets
        mixed = len({line.currency for line in self._lines} - {"", self.currency}) > 0
        terms = replace(terms, base=terms.base or self.currency * mixed)
        return held.holdings_of(self._lines, assets, self._hold, terms, curve)


def load_positions(
    source: Any,
    *,
    roles: Mapping[str, str] | Sequence[str] | str | None = None,
    short: Sequence[str] | str | None = None,
    currency: str | None = None,
    exchange: str | None = None,
    hold: str = "quantity",
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Listing:
    """The holdings in a path, an open file, a DataFrame or lines of text. It uses no network.

    Where the file leaves something in doubt, the InputError's `option` names the keyword that
    settles it, and `choices` its values. `roles` gives a column its role, as {"Nominal":
    "quantity"} or "Nominal=quantity". `short` is the word that marks a short. `currency` is that of
    money which names none, and `exchange` is where codes that name none trade. `hold` says whether
    the quantity or the value counts, where a line has both.
    """
    answers = {"roles": roles, "short": short, "currency": currency, "exchange": exchange}
    answers |= {"hold": hold, "sheet": sheet, "encoding": encoding, "separator": separator}
    answers |= {"decimal": decimal, "date_order": date_order}
    if isinstance(source, pd.Series):
        source = source.to_frame(source.name or "amount")
    if isinstance(source, pd.DataFrame) or (isinstance(source, str) and "\n" in source):
        return read_positions(source, "the table", (), **answers)
    upload = as_upload(source)
    return read_positions(upload.content, upload.name, (), **answers)


def read_positions(
    content: bytes | str | pd.DataFrame,
    name: str = "the list",
    assets: Collection[str] = (),
    **given: Any,
) -> Listing:
    """A file's bytes, pasted text or a frame. `assets` are the data's own names."""
    answers = Answers.of(given, ROLES)
    try:
        statement = _statement(content, name, answers)
        if not answers.exchange:
            statement.notes = (*held.check_markets(statement.lines, assets), *statement.notes)
        listing = Listing(statement, answers.hold, assets)
    except InputError as error:
        raise InputError(str(error), error.option, error.choices) from None
    listing.positions  # noqa: B018 (a line that cannot be held is refused now)
    return listing


def is_positions(content: bytes, name: str = "the file") -> bool:
    """Whether a file lists holdings, and not prices. Only its first lines are looked at."""
    if len(content) > _LONGEST_GLANCE:
        return False
    if b"\0" not in content[:4000] and not content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
        content = b"\n".join(content.split(b"\n", _GLANCE)[:_GLANCE])
        content += b'"' * (content.count(b'"') % 2)
    entries = entries_in(_as_text(content))
    lines = (typed_line(entry, 0, False) for entry in entries)
    typed = list(takewhile(lambda line: line and (line.symbol or line.kind == "cash"), lines))
    if typed and len(typed) == len(entries):
        return not any(line and is_date(line.asset) for line in typed)
    try:
        blocks, marks, _ = read_blocks(content, name, NO_OPTIONS, _GLANCE)
    except InputError:
        return False
    return any(is_a_book(Layout(block, Answers(), marks)) for block in blocks if block.body)


def _statement(content: bytes | str | pd.DataFrame, name: str, answers: Answers) -> Statement:
    if isinstance(content, pd.DataFrame):
        return read_statement(content, name, answers)
    pasted = isinstance(content, str)
    entries = entries_in(content if isinstance(content, str) else _as_text(content))
    data = content.encode(errors="replace") if isinstance(content, str) else content
    if pasted and not entries:
        raise InputError("The list has no positions. Give one a line, as in AAPL 600000.")
    if not entries or answers.roles or (typed_line(entries[0], 1) is None and not pasted):
        return read_statement(data, name, answers)
    headed = any(map(_has_headings, entries[:5]))
    lines = [typed_line(one, at, not headed, answers.exchange) for at, one in enumerate(entries, 1)]
    if all(lines) and not headed:
        typed = held.in_currency(list(filter(None, lines)), answers.currency)
        return Statement(typed, _about_dashes(entries))
    if headed or not pasted:
        return read_statement(data, name, answers)
    # Without headings every line is a position, and none may be mistaken for a title.
    with suppress(InputError if any(lines) else NoPositions):
        statement = read_statement(data, name, answers)
        if len(statement.lines) == len(entries):
            return statement
    raise InputError(
        f"{quoted(entries[lines.index(None)])} is not a position. Give a ticker and a size on each "
        "line, as in AAPL 600000."
    )


def _about_dashes(entries: Sequence[str]) -> tuple[Note, ...]:
    """Where every line has one, it is plainly no sign."""
    dashed = [quoted(entry) for entry in entries if DASH.search(entry)]
    text = f"The dash in {listed(dashed)} was not taken for a minus. Write a short as XOM -200."
    severity = INFO if len(dashed) == len(entries) > 1 else WARNING
    return (Note(text, "reading", severity),) if dashed else ()


def _has_headings(entry: str) -> bool:
    first, *_ = parts = re.split(r"[\s,;|]+", entry)
    count = sum(bool(read_heading(part).role) for part in parts)
    return count > is_code(first) and typed_line(entry, 0, False) is None


def _as_text(content: bytes) -> str:
    """Empty for anything but a short text file."""
    with suppress(InputError):
        if len(content) < _LONGEST_TYPED_FILE and not content.startswith((b"PK", b"\x1f\x8b")):
            return to_utf8(content, None)[0].decode()
    return ""
