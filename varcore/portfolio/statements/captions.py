"""What the text above and below a table says of its amounts: their unit and their currency."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from varcore.data.wording import quoted
from varcore.portfolio.statements import words
from varcore.portfolio.statements.blocks import Block
from varcore.portfolio.statements.currencies import PER_DOLLAR, currency_in
from varcore.portfolio.statements.headings import scale_in
from varcore.portfolio.statements.layout import Layout

_CODE = rf"\b(?:{'|'.join(PER_DOLLAR)}|Rs)"
_SPELT = r"(?i:(?:thousand|million|billion|lakh|lac|crore|000)s?|milhares|milh[oõ]es|miles)"
# After a code, a capital M is a fund's share class. Before a number, the unit is that number's.
_UNIT = re.compile(
    rf"(?:(?:\b(?i:in|em|en) (?:[^\s\d]+ ?)??|\()['\u2019]?(?P<spelt>{_SPELT})"
    rf"|(?:{_CODE}\.? ?(?:in )?(?![KM]\b)|[$€£¥₹] ?)['\u2019]?(?P<short>{_SPELT}|(?i:k|mm?|mn|bn)))"
    r"\b(?!\)?(?:[:=] ?\D{0,4}\d[\d.,]*| \D{0,3}(?!20\d\d$)\d[\d,]*(?:\.\d+)?)$)"
)
_OF_A_COMPANY = re.compile(r"(?i)\b((market|mkt) cap|outstanding|revenue)")
_AMOUNTS = r"values?|amounts?|figures|exposures?|valores"
_MONEY = re.compile(rf"(?i:(?:base|reporting) (?:currency|ccy)\W*|(?:{_AMOUNTS}) .*\b){_CODE}\b")
_FOOTNOTE = re.compile(rf"(note )?(all )?(market )?({_AMOUNTS})( \w+){{1,8}}")


def apply(layout: Layout, blocks: Sequence[Block]) -> Iterator[str]:
    """Marks the layout with them, unless its own headings say. Yields a note on the unit."""
    value = layout.first("value", "notional")
    if value is None:
        return
    texts = [text for text in _around(layout.block, blocks) if not _OF_A_COMPANY.search(text)]
    unit = next(filter(None, map(_UNIT.search, texts)), None)
    if unit and value.heading.scale == 1:
        layout.scale = scale_in(words.plain(unit["spelt"] or unit["short"]))
        yield f"The values were multiplied by {layout.scale:,.0f}, for {quoted(unit.string)}."
    # Beside a price or a column of currencies, the values may be each asset's own.
    if not (value.heading.currency or layout.all("price", "currency", "value_currency")):
        said = (found[0] for found in (unit, *map(_MONEY.search, texts)) if found)
        code = next((code for code in map(currency_in, said) if code in PER_DOLLAR), "")
        value.heading = replace(value.heading, currency=code)


def _around(block: Block, blocks: Sequence[Block]) -> Iterator[str]:
    """The nearest first. What is said over the longs holds for the shorts under like headings."""
    for other in (block, *(one for one in blocks if one.sheet == block.sheet)):
        if other.header and other.headings != block.headings:
            continue
        yield from (cell for row in reversed(other.titles) for cell in row.filled)
        for text in (" ".join(row.filled) for row in other.rows if not row.has_figure):
            if other.header is None or _FOOTNOTE.fullmatch(words.plain(text)):
                yield text
