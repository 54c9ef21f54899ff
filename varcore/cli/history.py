"""`varcore history`: what a desk recorded."""

import argparse
from typing import TYPE_CHECKING, Any

from varcore.cli import flags
from varcore.cli.output import Block, Section, check_output, emit, noted
from varcore.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from varcore.desk.desk import Desk

    Shown = tuple[dict[str, Any], pd.DataFrame, list[Block]]

_EXAMPLES = """examples:
  varcore history --desk risk.db
  varcore history Equities --desk risk.db --start 2026-01 -o equities.csv
  varcore history Equities --desk risk.db --date 2026-03-10
  varcore history Equities --desk risk.db --tests
"""
_ROWS_AS_TEXT = 30


def register(commands: argparse._SubParsersAction) -> None:
    description = "The figures as they were reported, a row per date. Nothing is recomputed."
    parser = flags.add_command(
        commands, "history", "what a desk recorded", description, _EXAMPLES, run
    )
    parser.add_argument(
        "name", nargs="?", metavar="PORTFOLIO", help="without it, the rows of every portfolio"
    )
    flags.add_desk(parser, "the desk to read")
    parser.add_argument("--start", metavar="DATE", help="the first date, month or year")
    parser.add_argument("--end", metavar="DATE", help="the last date, month or year")
    view = parser.add_mutually_exclusive_group()
    view.add_argument("--revisions", action="store_true", help="every revision of each date")
    view.add_argument("--date", metavar="DATE", help="one record, with its positions")
    view.add_argument("--log", action="store_true", help="breaches, violations and edits")
    view.add_argument("--tests", action="store_true", help="every backtest of the reported VaR")
    parser.add_argument("--replayed", action="store_true", help="test the replayed days too")
    flags.add_output(parser, "a row per date")


def run(arguments: argparse.Namespace) -> int:
    from varcore.data.wording import listed, quoted
    from varcore.desk.desk import Desk

    check_output(arguments.output, arguments)
    desk = Desk(flags.existing_desk(arguments))
    if not (names := [arguments.name] if arguments.name else desk.names):
        raise InputError("The desk holds no portfolio yet. Record one with varcore monitor.")
    view = _record if arguments.date else _tests if arguments.tests else None
    if view and len(names) > 1:
        raise InputError(f"Name the portfolio: the desk holds {listed(map(quoted, names), 12)}.")
    shown = view(desk, names[0], arguments) if view else _rows(desk, list(names), arguments)
    emit(arguments, *shown)
    return 0


def _rows(desk: "Desk", names: list[str], arguments: argparse.Namespace) -> "Shown":
    import pandas as pd

    from varcore.desk.tables import history_text, log_text

    if arguments.log:
        tables = {name: desk.log(name) for name in names}
        tables = {name: log[_within(log["at"], arguments)] for name, log in tables.items()}
    else:
        tables = {name: desk.history(name, revisions=arguments.revisions) for name in names}
        tables = {name: rows[_within(rows.index, arguments)] for name, rows in tables.items()}
    most = None if arguments.start else _ROWS_AS_TEXT if len(names) == 1 else 5
    blocks: list[Block] = []
    for name, rows in tables.items():
        last = rows if most is None else rows.tail(most)
        part = f", the last {len(last)} of {len(rows):,} rows" * (len(last) < len(rows))
        text = log_text(last) if arguments.log else history_text(last)
        blocks.append(Section(name + part, text) if len(last) else f"{name}: nothing to show.")
    table = pd.concat(tables, names=["portfolio"])
    if arguments.log:
        table = table.assign(at=table["at"].dt.strftime("%Y-%m-%dT%H:%M:%SZ"))
    else:
        table = table.assign(recorded_at=table["recorded_at"].dt.strftime("%Y-%m-%dT%H:%M:%SZ"))
    return {"log" if arguments.log else "history": table}, table, blocks


def _record(desk: "Desk", name: str, arguments: argparse.Namespace) -> "Shown":
    from varcore.desk.tables import positions_text, provenance

    record, found = desk.record(name, arguments.date), desk.revision(name, arguments.date)
    blocks: list[Block] = [f"{name}, {found.date}. {record['why']}", provenance(found)]
    if len(record["positions"]):
        blocks.append(Section("", positions_text(found)))
    notes = noted(found.notes, flags.as_keys)
    return {"portfolio": name, **record}, record["positions"], [*blocks, *notes]


def _tests(desk: "Desk", name: str, arguments: argparse.Namespace) -> "Shown":
    from varcore.cli.findings import findings
    from varcore.desk.history import track_record
    from varcore.desk.wording import tested_sentence
    from varcore.validation.evaluation import table_of

    history = desk.history(name)
    history = history[_within(history.index, arguments)]
    record = track_record(history, arguments.replayed)
    figures, blocks = findings(record, tests := table_of(record))
    heading = f"{name}: {tested_sentence(history, record)}"
    return {"portfolio": name, **figures}, tests, [heading, *blocks]


def _within(dates: Any, arguments: argparse.Namespace) -> Any:
    import pandas as pd

    from varcore.data.frequency import as_day

    days = pd.DatetimeIndex(dates).normalize()
    first = as_day(arguments.start, "start") if arguments.start else pd.Timestamp.min
    last = as_day(arguments.end, "end") if arguments.end else pd.Timestamp.max
    return (days >= first) & (days <= last)
