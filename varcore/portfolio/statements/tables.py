"""Which of a file's tables hold positions, and what the others add: cash, totals and markets."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from varcore.data.tables.date_text import is_date
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.notes import WARNING, Note
from varcore.portfolio.statements import words
from varcore.portfolio.statements.answers import Answers, Question, which_role
from varcore.portfolio.statements.blocks import Block, Row
from varcore.portfolio.statements.contracts import last_date_in
from varcore.portfolio.statements.currencies import currency_in, currency_named
from varcore.portfolio.statements.figures import Marks, date_ahead, dates_ahead, figure, is_figure
from varcore.portfolio.statements.headings import read_heading
from varcore.portfolio.statements.layout import Layout
from varcore.portfolio.statements.line import Line, Total
from varcore.portfolio.statements.symbols import is_code

_TODAYS = r"market|mkt|current|last|mark|close|closing|unreali[sz]ed|atual\w*|aktuell\w*|held"
_AS_OF = re.compile(r"\b(as (of|at|on)|period|posicao|stichtag|vom|downloaded|generated)\b")
_BALANCE = re.compile(r"ending cash|cash|total cash|cash (balance|available)|saldo( disponivel)?")


def holdings_among(layouts: Sequence[Layout], name: str) -> list[Layout]:
    named = [layout for layout in layouts if layout.is_named and not _is_titled_otherwise(layout)]
    sections = [layout for layout in named if _is_section_of_holdings(layout.block.section)]
    trades = [layout for layout in sections or named if _lists_trades(layout)]
    if all(layout in trades for layout in sections or named if layout.is_sized):
        # A list of lots may say that each was bought, and it has today's prices.
        trades = [layout for layout in trades if not _is_valued_today(layout)]
    trades = [one for one in trades if not (one.first("value") and _is_valued_today(one))]
    rest = [layout for layout in sections or named if layout not in trades]
    if sized := [layout for layout in rest if layout.is_sized]:
        detailed = [layout for layout in sized if _is_detailed(layout)]
        return [one for one in sized if one in detailed or not detailed or len(one.columns) > 3]
    if trades:
        dated = [column.name for column in trades[0].all("when", "flow", "date")]
        raise InputError(
            f"There are transactions in {name}, and no holdings. Export the positions; or, to add "
            f"the transactions up, give {listed(map(quoted, dated))} the role ignore in `roles`."
        )
    figured = [one for one in rest if any(c.numeric for c in one.all("", "cost"))]
    return sorted(figured, key=lambda layout: -len(layout.block.body))[:1]


def is_a_book(layout: Layout) -> bool:
    """A table of prices has dates, and names each asset many times or gives its high and low."""
    identity = layout.first("symbol", "isin", "name", "underlying")
    if identity is None or not layout.is_sized or not layout.block.header:
        return False
    if identity.role == "name" and not identity.mostly(lambda cell: cell[0].isalpha()):
        return False
    if not any(column.mostly(_is_day) for column in layout.columns if column.role != "expiry"):
        return True
    bars = any(c.heading.says(r"high|low|max\w*|min\w*|hoch|volume") for c in layout.columns)
    distinct = 2 * len(set(identity.cells)) > len(identity.cells)
    counted = bool(layout.first("quantity", "weight"))
    return counted and (bool(layout.first("cost", "weight")) or (distinct and not bars))


def _is_detailed(layout: Layout) -> bool:
    names = [cell for column in layout.all("symbol", "isin", "name") for cell in column.cells[:40]]
    coded = any(is_code(cell) and not words.is_class_name(cell) for cell in names)
    return coded or bool(layout.first("quantity") and layout.first("price", "value"))


def _is_section_of_holdings(section: str) -> bool:
    return bool(re.search(r"^(\w+ )?(posi\w+|post)( \w+)?$|forex balances", words.plain(section)))


def _is_titled_otherwise(layout: Layout) -> bool:
    block = layout.block
    titles = [block.section, block.sheet, *(row.filled[0] for row in block.titles[-1:])]
    said = [words.plain(title) for title in titles if len(title.split()) <= 5]
    if any(map(words.GONE.fullmatch, said)):
        return True
    other = any(words.NOT_HOLDINGS.search(t) and not words.HOLDINGS.search(t) for t in said)
    # A fund may be called High Dividends.
    return other and (
        bool(block.section)
        or not (_is_valued_today(layout) and layout.all("quantity", "weight"))
        or "watch" in " ".join(said)
    )


def _is_valued_today(layout: Layout) -> bool:
    today = any(c.heading.says(_TODAYS) for c in layout.all("price", "value", "quantity"))
    return today or bool(layout.first("weight"))


def _lists_trades(layout: Layout) -> bool:
    dated = [c for c in layout.all("when", "flow", "date") if c.heading.text and c.mostly(_is_day)]
    if not dated or any(column.given for column in dated):
        return False
    verbs = any(
        column.mostly(lambda cell: len(cell) < 30 and words.TRADE.search(words.plain(cell)))
        for column in layout.all("flow", "side", "class", "")
    )
    costs = any(c.heading.says(r"commissions?|fees?|\w*kosten|courtage") for c in layout.columns)
    return verbs or costs or any(c.heading.role == "flow" for c in layout.columns)


def _is_day(cell: str) -> bool:
    return is_date(cell) or bool(re.fullmatch(r"(19|20)\d{6}(;\d+)?", cell))


def keep_latest(layout: Layout, answers: Answers) -> Iterator[str]:
    """A table may hold the book on several days, whose lines must not add up."""
    block, identity = layout.block, layout.first("symbol", "isin", "name")
    if identity is None:
        return
    for column in layout.all("date", "when"):
        held = defaultdict(set)
        for row in block.body:
            held[row.cells[column.at]].add(row.cells[identity.at])
        held.pop("", None)
        seen = Counter(asset for assets in held.values() for asset in assets)
        repeats = sum(count > 1 for count in seen.values())
        if not repeats or not column.mostly(_is_day):
            continue
        if column.role == "date":
            days = dict(zip(held, dates_ahead(list(held), answers.file.date_order), strict=True))
            latest = max(held, key=lambda cell: str(days[cell] or cell))
            block.rows = [row for row in block.rows if row.cells[column.at] in ("", latest)]
            yield f"The file holds {len(held)} dates. Only the latest, {latest}, was read."
            return
        bought = column.heading.says(r"trade|acqui\w+|purchase\w*|open\w*|buy|compra|kauf|lot")
        if not bought and 2 * repeats > len(seen) and not layout.first("cost"):
            raise which_role(
                f"The same assets stand under several dates in {quoted(column.name)}. They may be "
                "the holdings on each date, of which the latest count, or lots that add up.",
                [(column.name, "date"), (column.name, "ignore")],
            )


def check_sheets(layouts: Sequence[Layout]) -> None:
    sheets = tuple(dict.fromkeys(layout.block.sheet for layout in layouts))
    period = r"(\w{3,9}[ -])?(19|20)\d\d([ -]?(\d\d|Q\d))?|Q\d[ -]?\d{2,4}|[A-Z][a-z]{2}[ -]\d\d"
    if len(sheets) > 1 and all(
        date_ahead(s, "dmy") or is_date(s) or re.fullmatch(period, s) for s in sheets
    ):
        raise Question(
            f"Its sheets hold the positions at different dates. Set `sheet` to one of "
            f"{listed(sheets)}.",
            "sheet",
            sheets,
        )


def missed(others: Sequence[Layout], lines: Sequence[Line]) -> Iterator[Note]:
    """A table that was not understood may be the book itself, if its tickers are not held."""
    held = {text for line in lines for text in (line.asset, line.symbol, line.isin, line.name)}
    for layout in others:
        block = layout.block
        if (
            layout.is_sized
            or block.section
            or _is_titled_otherwise(layout)
            or _lists_trades(layout)
        ):
            continue
        rows = [row for row in block.body if sum(map(is_figure, row.cells)) > 1]
        named = (filter(_is_a_security, r.filled[:3]) for r in rows if held.isdisjoint(r.cells))
        if len(codes := dict.fromkeys(filter(None, (next(some, "") for some in named)))) > 1:
            yield Note(
                f"The table at {block.place} lists {listed(codes)}, and was not understood. If "
                "they are held, give it headings such as Ticker, Quantity and Value.",
                "left out",
                WARNING,
            )


def _is_a_security(cell: str) -> bool:
    plain = is_figure(cell) or is_date(cell) or currency_named(cell) or words.is_class_name(cell)
    return is_code(cell) and not plain


def markets_in(layouts: Sequence[Layout]) -> dict[str, str]:
    """By code, the exchange that a table without sizes gives for it."""
    return {
        row.cells[symbol.at]: row.cells[exchange.at]
        for layout in layouts
        if (symbol := layout.first("symbol")) and (exchange := layout.first("exchange"))
        for row in layout.block.body
    }


def date_of(layouts: Sequence[Layout], blocks: Sequence[Block]) -> datetime.date | None:
    """That of the statement, where it is plain."""
    dated = [cell for one in layouts for column in one.all("date") for cell in column.cells[:1]]
    rows = [row for block in blocks for row in (*block.titles, *block.rows[:12], *block.rows[-6:])]
    said = [" ".join(row.filled) for row in rows if len(row.filled) < 4]
    texts = [*dated, *(text for text in said if _AS_OF.search(words.plain(text)))]
    found = (date_ahead(text, "ymd") if text.isdigit() else last_date_in(text) for text in texts)
    return next(filter(None, found), None)


def balances_in(blocks: Sequence[Block], marks: Marks) -> list[Line]:
    """Cash that a summary gives. Where it is given by currency, the sum of them is left out."""
    found: dict[str, Line] = {}
    for row, label, cell, currency in _facts(blocks):
        words_of = words.plain(label)
        if _BALANCE.fullmatch(words_of) or (
            words.cash_currency(label) is not None
            and words.CASH_WORD.search(words_of)
            and not re.search("settled|available|margin|collateral", words_of)
        ):
            currency = words.cash_currency(label) or currency
            value = figure(cell, marks.of(label, [cell], True))
            line = Line(label.strip(": "), row.line, kind="cash", value=value, currency=currency)
            found.setdefault(currency, line)
    lines = [line for currency, line in found.items() if len(currency) == 3] or list(
        found.values()
    )[:1]
    return [line for line in lines if line.value]


def totals_in(blocks: Sequence[Block], marks: Marks) -> list[Total]:
    return [
        Total(
            row.line,
            label.strip(": "),
            {"value": figure(cell, marks.of(label, [cell], True))},
            currency,
        )
        for row, label, cell, currency in _facts(blocks)
        if words.TOTAL.search(said := words.plain(label))
        and words.is_class_name(label)
        and not (words.NOT_A_VALUE.search(said) or words.CASH_WORD.search(said))
        and not re.search("holdings|securities", said)  # a count, in a fund's summary
    ]


def _facts(blocks: Sequence[Block]) -> Iterator[tuple[Row, str, str, str]]:
    """Each figure that has a label to its left or over it, with any currency."""
    for block in blocks:
        headings = block.header.cells if block.header else []
        for row in block.body:
            places = [
                at for at, cell in enumerate(row.cells) if is_figure(cell) and "%" not in cell
            ]
            if not places:
                continue
            texts = [cell for cell in row.cells[: places[0]] if cell]
            currency = next(filter(None, map(currency_named, row.filled)), "")
            latest = (
                at
                for at in places
                if headings
                and re.fullmatch(
                    r"(current )?total|(market )?value|ending ?cash", words.plain(headings[at])
                )
            )
            cell = row.cells[next(latest, places[0])]
            if texts:
                yield (
                    row,
                    texts[0],
                    cell,
                    currency or currency_in(cell) or currency_in(texts[0], True),
                )
            for at in places if headings and (len(block.body) == 1 or currency) else ():
                heading = read_heading(headings[at])
                yield (
                    row,
                    heading.words,
                    row.cells[at],
                    currency or currency_in(row.cells[at]) or heading.currency,
                )
