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
    rolling = ("window", "test_size", "refit_every")
    flags.add_model(parser, "methods", "level", "horizon", *rolling, "position")
    flags.add_output(parser, "a row per method")
    flags.add_subject(parser)


def run(arguments: argparse.Namespace) -> int:
    from varcore.cli.subjects import chosen_job, identity
    from varcore.forecasting.contest import run_contest
    from varcore.forecasting.leaderboard import Leaderboard
    from varcore.presentation.outlook import measure_text
    from varcore.presentation.tables import standings_table
    from varcore.presentation.track import Track

    job = chosen_job(arguments)
    case = job.case
    settings = case.level, case.horizon, job.window, case.test_size, case.refit_every
    with progress_bar() as progress:
        contest = run_contest(job.subject, arguments.methods, *settings, progress)
    board = Leaderboard.of(contest)
    notes = [*job.notes, *board.left_out, *board.notes]
    record = identity(job) | {
        "level": case.level,
        "horizon": case.horizon,
        "window": job.window,
        "recommended": board.recommended,
        "recommendation": board.recommendation,
        "methods": board.table,
        "notes": notes,
    }
    span = Track.of(contest.runs[board.recommended]).span
    table = standings_table(board, job.currency)
    section = Section(f"{measure_text(job)} of {job.held}: the same {span}.", table)
    emit(arguments, record, board.table, [section, board.recommendation, *noted(notes)])
    return 0
