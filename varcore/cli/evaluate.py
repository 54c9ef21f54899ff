"""`varcore evaluate`: test a VaR that another system made."""

import argparse
from dataclasses import asdict, replace

from varcore.cli import flags
from varcore.cli.output import check_output, emit, noted

_EXAMPLES = """examples:
  varcore evaluate desk.csv
  varcore evaluate desk.xlsx --pnl "Clean P&L" --var "VaR 97.5" --level 0.975 --json
"""
_ROLES = {"pnl": "gains and losses", "var": "VaR", "es": "ES", "pit": "probability transforms"}


def register(commands: argparse._SubParsersAction) -> None:
    description = "Run every backtest on a file of dates, P&L and VaR. ES is optional."
    parser = flags.add_command(
        commands, "evaluate", "test a VaR series made elsewhere", description, _EXAMPLES, run
    )
    parser.add_argument("file", metavar="FILE", help="CSV or Excel; - for standard input")
    parser.add_argument(
        "--level", type=float, metavar="L", help="(default: from the VaR's heading, or 0.99)"
    )
    parser.add_argument(
        "--horizon", type=int, default=1, metavar="H", help="periods in each P&L (default: 1)"
    )
    group = parser.add_argument_group("columns, where the guess is wrong")
    for role, held in _ROLES.items():
        group.add_argument(f"--{role}", metavar="NAME", help=f"the column of {held}")
    group.add_argument(
        "--losses-positive",
        action=argparse.BooleanOptionalAction,
        help="whether the P&L column holds losses",
    )
    group.add_argument(
        "--var-leads",
        action="store_true",
        help="each VaR is dated when it was made, not beside its outcome",
    )
    flags.add_output(parser, "a row per test")
    flags.add_reader(parser, of_prices=False)


def run(arguments: argparse.Namespace) -> int:
    from varcore.cli.findings import findings
    from varcore.cli.inputs import upload_of
    from varcore.data.options import ReadOptions
    from varcore.data.tables.table import read_table
    from varcore.data.tables.typed import find_label
    from varcore.limits import check_horizon
    from varcore.presentation.formats import level_text
    from varcore.presentation.track import Track
    from varcore.validation.evaluation import table_of
    from varcore.validation.own_var import guess_layout, level_in, read_own_var

    check_output(arguments.output, arguments)
    file, options = upload_of(arguments.file), ReadOptions.of(flags.reader_options(arguments))
    table = read_table(file.content, name=file.name, options=options)
    named = {
        role: find_label(table.labels, label, role)
        for role in _ROLES
        if (label := getattr(arguments, role)) is not None
    }
    guess = guess_layout(table)
    # A guess gives way where a flag claims its column, or replaces the column that it rests on.
    spare = {role: None for role in ("es", "pit") if getattr(guess, role) in named.values()}
    losses = arguments.losses_positive
    if losses is None:
        losses = guess.losses_positive and named.get("pnl", guess.pnl) == guess.pnl
    changes = {**spare, **named, "losses_positive": losses, "var_leads": arguments.var_leads}
    layout = replace(guess, **changes)
    headed = level_in(layout.var)
    level = (headed or 0.99) if arguments.level is None else arguments.level
    assumed = headed is None and arguments.level is None
    own = read_own_var(table, layout, level, check_horizon(arguments.horizon), assumed=assumed)
    tests = table_of(own.record)
    figures, blocks = findings(own.record, tests, own.if_missing)
    notes = [own.convention, *own.notes]
    if headed not in (None, level):
        notes.append(f"The heading {layout.var!r} names another level than the one tested.")
    stated = [*notes, f"Traffic light: {own.if_missing}"] if own.if_missing else notes
    record = {"file": file.name, "columns": asdict(layout), **figures, "notes": stated}
    heading = (
        f"{level_text(level)} VaR from {layout.var!r} against P&L from {layout.pnl!r}: "
        f"{Track(own.record).span}."
    )
    emit(arguments, record, tests, [heading, *blocks, *noted(notes)])
    return 0
