"""From `--curve` and its conventions to a book's curves."""

import argparse
from collections.abc import Callable
from dataclasses import replace

from varcore.cli.flags import CONVENTIONS
from varcore.data.source import Upload
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.market.conventions import TREASURY, Conventions, implied_by
from varcore.portfolio.statements.curves import one_file


def with_curves(
    holdings: Holdings, arguments: argparse.Namespace, read: Callable[[str], Upload]
) -> tuple[Holdings, Upload | None]:
    stated = {name: v for name in CONVENTIONS if (v := getattr(arguments, name)) is not None}
    usual, curves, files = Conventions(**stated), {}, {}
    for text in arguments.curve or ():
        name, named, place = text.partition("=")
        if not named or not name.isalnum():
            name, place = "", text
        curves[name] = replace(usual, **implied_by(name))
        if place == TREASURY:
            curves[name] = replace(curves[name], source=TREASURY)
        else:
            files[name] = read(place)
    if set(curves) <= {""}:
        return replace(holdings, conventions=curves.get("", usual)), one_file(files)
    return replace(holdings, conventions=usual, curves=tuple(curves.items())), one_file(files)
