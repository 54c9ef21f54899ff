"""`varcore compare`: methods ranked on the same days."""

import argparse

from varcore.cli import flags
from varcore.cli.output import Section, emit, noted, progress_bar

_EXAMPLES = """examples:
  varcore compare sample:sp500
  varcore compare prices.csv --methods historical ewma garch:dist=t --level 0.975 --csv
"""


def register(commands: argparse._SubParsersAction) -> None:
    description = (
        "Backtest several methods on the same days, and recommend one.\n"
        "Without --methods, a spread of ten is compared."
    )
    parser = flags.add_command(commands, "compare", "rank methods", description, _EXAMPLES, run)
    flags.add_model(parser, "methods", "level", "horizon", "window", "test_size", "refit_every")
    flags.add_output(parser, "a row per method")
    flags.add_subject(parser)


def run(arguments: argparse.Namespace) -> int:
    from varcore.cli.subjects import chosen_case, identity
    from varcore.presentation.tables import standings_table
    from varcore.presentation.track import Track
    from varcore.validation.comparison import Leaderboard
    from varcore.validation.contest import run_contest

    case = chosen_case(arguments)
    terms = case.terms
    settings = terms.level, terms.horizon, case.window, terms.test_size, terms.refit_every
    with progress_bar() as progress:
        contest = run_contest(case.subject, arguments.methods, *settings, progress)
    board = Leaderboard.of(contest)
    notes = [
        *case.subject.notes,
        *case.notes,
        *contest.notes,
        *(f"{name} was left out. {reason}" for name, reason in contest.failures.items()),
        *(
            f"{name}: {remark}"
            for name, remarks in board.remarks.items()
            for remark in remarks
            if remark not in contest.notes
        ),
    ]
    record = identity(case) | {
        "level": terms.level,
        "horizon": terms.horizon,
        "window": case.window,
        "recommended": board.recommended,
        "recommendation": board.recommendation,
        "methods": board.table,
        "notes": notes,
    }
    span = Track.of(contest.runs[board.recommended]).span
    table = standings_table(board, case.currency)
    section = Section(f"{case.measure} of {case.name}: the same {span}.", table)
    emit(arguments, record, board.table, [section, board.recommendation, *noted(notes)])
    return 0
