"""From the flags to a workspace's entry, or to a portfolio made of lists."""

import argparse
from dataclasses import replace

from varcore.cases.case import Case
from varcore.cases.loading import load_subject
from varcore.cli.curves import with_curves
from varcore.cli.flags import CONVENTIONS, reader_options
from varcore.cli.inputs import (
    BOOK_FLAGS,
    HISTORY_FLAGS,
    LISTS,
    Choice,
    chosen_data,
    refuse,
    upload_of,
    with_flags,
)
from varcore.cli.lists import with_lists
from varcore.data.frequency import as_day
from varcore.data.source import Source
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import DEFAULT_VALUE, Holdings
from varcore.portfolio.instruments.catalogue import DERIVATIVES
from varcore.portfolio.market.matching import ANY_UNPRICED, to_leave_out
from varcore.portfolio.sourcing import open_book
from varcore.portfolio.statements.terms import read_terms
from varcore.workspace.deliveries import afresh
from varcore.workspace.workspace import Workspace, entry_of


def from_workspace(arguments: argparse.Namespace) -> Choice:
    if len(arguments.source) > 1:
        raise InputError("A workspace brings its own data. Name it alone.")
    refuse(arguments, (*BOOK_FLAGS, *reader_options(arguments)), "does not go with a workspace")
    workspace, name = Workspace.load(arguments.source[0]), arguments.portfolio
    if name is not None or len(workspace.names) == 1:
        entry = entry_of(workspace, workspace.names[0] if name is None else name)
        entry = afresh(entry)
        choice = _from_case(entry.case, arguments)
        # The limit is on the VaR as the workspace defines it.
        applies = _measure(choice.case) == _measure(entry.case)
        return replace(
            choice, name=entry.name, watched=entry if applies else None, notes=entry.notes
        )
    if workspace.view is None:
        held = listed(map(quoted, workspace.names), 12) or "no portfolio"
        raise InputError(f"The workspace holds {held}. Choose one with --portfolio.")
    note = "This is what the dashboard showed when the workspace was saved; see --portfolio."
    return replace(_from_case(workspace.view, arguments), notes=(note,))


def _from_case(case: Case, arguments: argparse.Namespace) -> Choice:
    asked = replace(case, source=_cut(case.source, arguments), asset=arguments.asset or case.asset)
    if case.portfolio and case.holdings:
        asked = replace(asked, holdings=_with_history(case.holdings, arguments))
    else:
        refuse(arguments, HISTORY_FLAGS, "is for a portfolio, and this is one asset")
    return Choice(load_subject(asked, arguments.refresh), with_flags(case, arguments))


def from_lists(arguments: argparse.Namespace, case: Case) -> Choice:
    value = DEFAULT_VALUE if arguments.value is None else arguments.value
    terms = Holdings(base=arguments.base or "", value=value)
    if not arguments.source:
        refuse(arguments, tuple(reader_options(arguments)), "is for a file of prices")
    prices = chosen_data(arguments).prices if arguments.source else None
    terms, curve = with_curves(terms, arguments, upload_of)
    holdings, notes = with_lists(terms, prices, arguments, upload_of)
    for plural in LISTS:
        if path := getattr(arguments, plural):
            file = upload_of(path)
            listed_there = read_terms(DERIVATIVES[plural], file.content, file.name)
            holdings = replace(holdings, derivatives=(*holdings.derivatives, *listed_there))
    has_bonds = holdings.bonds or any(line.kind == "bond" for line in holdings.positions)
    if not has_bonds and all(held.series for held in holdings.derivatives):
        refuse(arguments, ("curve", *CONVENTIONS), "needs --bonds")
    holdings = replace(holdings, differences=tuple(arguments.differences or ()))
    if not any(position.unit == "weight" for position in holdings.positions):
        refuse(arguments, ("value",), "is what weights are shares of, and no position is a weight")
    holdings = _with_history(holdings, arguments)
    span, refresh = _cut(Source(), arguments), arguments.refresh
    book = open_book(
        holdings, prices, curve, start=span.start, end=span.end, refresh=refresh, repair=span.repair
    )
    return Choice(book, case, notes=tuple(notes))


def _with_history(holdings: Holdings, arguments: argparse.Namespace) -> Holdings:
    leave_out = [*to_leave_out(holdings), *(arguments.leave_out or ())]
    leave_out += [ANY_UNPRICED] * bool(arguments.leave_out_unpriced)
    return replace(
        holdings,
        history=arguments.history or holdings.history,
        symbols=tuple(dict([*holdings.symbols, *(arguments.symbol or ())]).items()),
        proxies=tuple(dict([*holdings.proxies, *(arguments.proxy or ())]).items()),
        leave_out=tuple(leave_out),
    )


def _measure(case: Case) -> tuple[float, int]:
    return case.level, case.horizon


def _cut(source: Source, arguments: argparse.Namespace) -> Source:
    start = as_day(arguments.start, "start").date() if arguments.start else source.start
    end = as_day(arguments.end, "end").date() if arguments.end else source.end
    return replace(source, start=start, end=end, repair=(*source.repair, *(arguments.repair or ())))
