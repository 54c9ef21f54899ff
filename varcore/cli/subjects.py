"""From the flags to what is measured. It loads the engine, so commands import it as they run."""

import argparse
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from varcore.cases.case import OF_DIFFERENCES, SETTINGS, Case
from varcore.cases.job import Job
from varcore.cases.loading import load_subject
from varcore.cli.curves import with_curves
from varcore.cli.flags import CONVENTIONS, reader_options
from varcore.cli.output import check_output
from varcore.data.differences import by_differences
from varcore.data.frequency import as_day
from varcore.data.options import ReadOptions
from varcore.data.prices import Prices
from varcore.data.providers.tickers import is_named
from varcore.data.source import Loaded, Source, Upload, gather
from varcore.data.tables.unpacking import read_capped
from varcore.data.wording import listed, quoted
from varcore.disk import read_file
from varcore.errors import InputError
from varcore.notes import as_notes
from varcore.portfolio.holdings import DEFAULT_VALUE, Holdings
from varcore.portfolio.instruments.catalogue import DERIVATIVES
from varcore.portfolio.market.matching import ANY_UNPRICED, to_leave_out
from varcore.portfolio.portfolio import Portfolio
from varcore.portfolio.sourcing import open_book
from varcore.portfolio.statements.bonds import read_bonds
from varcore.portfolio.statements.listing import read_positions
from varcore.portfolio.statements.terms import read_terms
from varcore.workspace.archive import is_workspace
from varcore.workspace.deliveries import afresh
from varcore.workspace.entries import Entry
from varcore.workspace.workspace import Workspace, entry_of

_LISTS = ("futures", "options")
_BOOK_FLAGS = ("positions", "bonds", *_LISTS, "differences", "curve", "base", "value", *CONVENTIONS)
_HISTORY_FLAGS = ("history", "symbol", "proxy", "leave_out", "leave_out_unpriced")


@dataclass(frozen=True, eq=False)
class Choice:
    subject: Prices | Portfolio  # prices may hold several assets
    case: Case
    name: str = ""
    watched: Entry | None = None  # where its limit applies
    notes: tuple[str, ...] = ()  # on how the lists were read


def chosen_job(arguments: argparse.Namespace, window: str | None = None) -> Job:
    """`window` is the default, where neither a flag nor a workspace sets one."""
    return job_of(choose(arguments, window))


def job_of(choice: Choice) -> Job:
    subject = choice.subject
    if isinstance(subject, Prices) and len(subject.assets) > 1:
        raise InputError(
            f"The source holds {listed(subject.assets, 12)}. Choose one with --asset, or combine "
            "them with --positions."
        )
    job = Job.of(subject, choice.case, choice.name)
    case, moves = job.case, job.moves
    unused = (case.quantity and moves in ("", "yields")) or (case.duration and moves != "yields")
    if unused and not choice.name:
        raise InputError("--quantity needs --moves levels, and --duration needs --moves yields.")
    return replace(job, notes=as_notes((*choice.notes, *job.notes), "reading"))


def choose(arguments: argparse.Namespace, window: str | None = None) -> Choice:
    for path in _outputs(arguments):
        check_output(path, arguments)
    if any(map(_is_workspace, arguments.source)):
        choice = _from_workspace(arguments)
    else:
        _refuse(arguments, ("portfolio",), "needs a workspace as the source")
        case = _with_flags(Case(window=window), arguments)
        if arguments.positions or arguments.bonds or arguments.futures or arguments.options:
            choice = _from_lists(arguments, case)
        else:
            _refuse(arguments, (*_BOOK_FLAGS, *_HISTORY_FLAGS), "needs --positions or --bonds")
            choice = Choice(selected(chosen_data(arguments).prices, arguments), case)
    if isinstance(choice.subject, Portfolio):
        _refuse(
            arguments,
            ("asset", "position", *OF_DIFFERENCES),
            "is for one asset, and this is a portfolio",
        )
    return choice


def chosen_data(arguments: argparse.Namespace) -> Loaded:
    options = ReadOptions.of(reader_options(arguments))
    as_levels = options.values in ("levels", "yields")  # which tickers and samples may be too
    if arguments.source and all(map(is_named, arguments.source)):
        for_files = (name for name in options.given() if name != "values" or not as_levels)
        _refuse(arguments, tuple(for_files), "is for a file of prices")
    items = [name if is_named(name) else _price_file(name, options) for name in arguments.source]
    loaded = gather(items, arguments.start, arguments.end, arguments.refresh, arguments.repair)
    kinds = dict.fromkeys(loaded.prices.assets, str(options.values)) if as_levels else {}
    return replace(loaded, prices=by_differences(loaded.prices, kinds))


def selected(prices: Prices, arguments: argparse.Namespace) -> Prices:
    return prices if arguments.asset is None else prices.select(arguments.asset)


def upload_of(path: str) -> Upload:
    if path == "-":
        return Upload("input", read_capped(sys.stdin.buffer))
    return Upload(Path(path).name, read_file(path))


def identity(job: Job) -> dict[str, object]:
    """The keys that open a command's JSON."""
    if job.prices is None:
        return {"portfolio": job.name, "currency": job.currency}
    return {"asset": job.prices.assets[0], "currency": job.currency}


def _price_file(path: str, options: ReadOptions) -> Upload:
    if "://" in path:
        raise InputError("varcore does not fetch addresses. Download the file, then name it.")
    try:
        return replace(upload_of(path), options=options)
    except InputError as error:
        prefix = "A sample or a ticker needs its prefix, as in sample:sp500 or yahoo:AAPL."
        raise InputError(f"{error} {prefix}") from None


def _is_workspace(name: str) -> bool:
    # A pipe can be read only once, so it is not looked into.
    return (Path(name).suffix == ".toml" or Path(name).is_file()) and is_workspace(name)


def _from_workspace(arguments: argparse.Namespace) -> Choice:
    if len(arguments.source) > 1:
        raise InputError("A workspace brings its own data. Name it alone.")
    _refuse(arguments, (*_BOOK_FLAGS, *reader_options(arguments)), "does not go with a workspace")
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
        _refuse(arguments, _HISTORY_FLAGS, "is for a portfolio, and this is one asset")
    return Choice(load_subject(asked, arguments.refresh), _with_flags(case, arguments))


def _from_lists(arguments: argparse.Namespace, case: Case) -> Choice:
    value = DEFAULT_VALUE if arguments.value is None else arguments.value
    holdings, notes = Holdings(base=arguments.base or "", value=value), []
    if not arguments.source:
        _refuse(arguments, tuple(reader_options(arguments)), "is for a file of prices")
    prices = chosen_data(arguments).prices if arguments.source else None
    if arguments.positions:
        file = upload_of(arguments.positions)
        listing = read_positions(
            file.content, file.name, prices.assets if prices else (), hold="value"
        )
        holdings, notes = replace(holdings, positions=listing.positions), list(listing.notes)
    if arguments.bonds:
        file = upload_of(arguments.bonds)
        bonds, remarks = read_bonds(file.content, file.name)
        holdings = replace(holdings, bonds=(*holdings.bonds, *bonds))
        notes += remarks
    for plural in _LISTS:
        if path := getattr(arguments, plural):
            file = upload_of(path)
            listed_there = read_terms(DERIVATIVES[plural], file.content, file.name)
            holdings = replace(holdings, derivatives=(*holdings.derivatives, *listed_there))
    if not holdings.bonds and all(held.series for held in holdings.derivatives):
        _refuse(arguments, ("curve", *CONVENTIONS), "needs --bonds")
    holdings = replace(holdings, differences=tuple(arguments.differences or ()))
    if not any(position.unit == "weight" for position in holdings.positions):
        _refuse(arguments, ("value",), "is what weights are shares of, and no position is a weight")
    holdings = _with_history(holdings, arguments)
    holdings, curve = with_curves(holdings, arguments, upload_of)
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


def _with_flags(case: Case, arguments: argparse.Namespace) -> Case:
    given = {name: getattr(arguments, name, None) for name in SETTINGS}
    return replace(case, **{name: value for name, value in given.items() if value is not None})


def _measure(case: Case) -> tuple[float, int]:
    return case.level, case.horizon


def _cut(source: Source, arguments: argparse.Namespace) -> Source:
    start = as_day(arguments.start, "start").date() if arguments.start else source.start
    end = as_day(arguments.end, "end").date() if arguments.end else source.end
    return replace(source, start=start, end=end, repair=(*source.repair, *(arguments.repair or ())))


def _outputs(arguments: argparse.Namespace) -> list[str | None]:
    return arguments.output if isinstance(arguments.output, list) else [arguments.output]


def _refuse(arguments: argparse.Namespace, names: tuple[str, ...], reason: str) -> None:
    """A flag that would have no effect is a mistake."""
    for name in names:
        if getattr(arguments, name, None) is not None:
            raise InputError(f"--{name.replace('_', '-')} {reason}. Leave it out.")
