"""From `--positions` and `--bonds` to holdings, with the answers to their reader's questions."""

import argparse
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from varcore.data.prices import Prices
from varcore.data.source import Upload
from varcore.errors import InputError, respelled
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.statements.answers import NAMES
from varcore.portfolio.statements.bonds import read_bonds
from varcore.portfolio.statements.listing import read_positions

_BY_VALUE = (
    "Lines that have both a value and a quantity are held at the file's value. For the quantity at "
    "the latest price, as on the dashboard, add --positions-answer hold=quantity."
)
_REPEATABLE = ("roles", "short")
_SEPARATORS = {"tab": "\t", "space": " "}


def with_lists(
    terms: Holdings,
    prices: Prices | None,
    arguments: argparse.Namespace,
    read: Callable[[str], Upload],
) -> tuple[Holdings, list[str]]:
    """With the notes on how they were read."""
    holdings, notes = terms, list[str]()
    with _answers(arguments, "positions") as answers:
        if arguments.positions:
            file, assets = read(arguments.positions), prices.assets if prices else ()
            listing = read_positions(
                file.content, file.name, assets, **{"hold": "value", **answers}
            )
            holdings = listing.holdings(prices, terms, curve=bool(arguments.curve))
            notes += listing.reading_notes
            sized = listing.table.quantity.notna() & (listing.table.kind == "asset")
            if "hold" not in answers and sized.any() and "value" in set(listing.columns.role):
                notes.append(_BY_VALUE)
    with _answers(arguments, "bonds") as answers:
        if arguments.bonds:
            file = read(arguments.bonds)
            bonds, remarks = read_bonds(file.content, file.name, **answers)
            holdings, notes = replace(holdings, bonds=(*holdings.bonds, *bonds)), notes + remarks
    return holdings, notes


@contextmanager
def _answers(arguments: argparse.Namespace, which: str) -> Iterator[dict[str, Any]]:
    """A question from inside names the flag for this list, and not the one for prices."""
    flag, answers = f"--{which}-answer", dict[str, Any]()
    for name, value in getattr(arguments, f"{which}_answer") or ():
        value = _SEPARATORS.get(value, value) if name == "separator" else value
        answers[name] = [*answers.get(name, ()), value] if name in _REPEATABLE else value
    if answers and not getattr(arguments, which):
        raise InputError(f"{flag} needs --{which}. Leave it out.")
    try:
        yield answers
    except InputError as error:
        text = respelled(error, lambda name, _: name if name in NAMES else None)
        if error.option in NAMES and error.choices:
            text += f" For example: {flag} {shlex.quote(f'{error.option}={error.choices[0]}')}"
        elif text != str(error):
            text += f" Use {flag} NAME=VALUE."
        raise InputError(text) from None
