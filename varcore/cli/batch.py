"""`varcore batch`: assets by methods by horizons."""

import argparse
import os
from pathlib import Path

from varcore.cli import flags
from varcore.cli.output import Section, emit, noted, progress_bar
from varcore.cli.streams import write_error
from varcore.errors import InputError

_JOURNAL = "varcore-batch.journal"
_EXAMPLES = """examples:
  varcore batch sample:sp500 sample:wti --methods historical ewma garch --horizons 1 10
  varcore batch stocks.csv --methods ewma garch:dist=t -o results.csv
  varcore batch stocks.csv --scheduler tcp://localhost:8786 -o results.json
"""


def register(commands: argparse._SubParsersAction) -> None:
    description = (
        "Backtest and forecast every asset by every method at every horizon.\n"
        "If it is interrupted, the same command resumes. A job that fails is a row with its reason."
    )
    parser = flags.add_command(
        commands, "batch", "many backtests, on all cores or a cluster", description, _EXAMPLES, run
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--journal",
        metavar="FILE",
        help=f"keep finished rows there (default: the output's name with .journal, or {_JOURNAL}; "
        "these are deleted at the end)",
    )
    rolling = ("window", "test_size", "refit_every")
    flags.add_model(parser, "methods", "horizons", "level", *rolling, "position")
    flags.add_output(parser, "a row per asset, method and horizon")
    flags.add_subject(parser)


def run(arguments: argparse.Namespace) -> int:
    from varcore.batches.jobs import DONE, FAULT
    from varcore.batches.running import run_batch, subjects_of
    from varcore.batches.wording import summary_sentence, text_table
    from varcore.cli.subjects import choose
    from varcore.limits import check_count

    if arguments.workers is not None:
        os.environ["VARCORE_THREADS"] = str(check_count("number of workers", arguments.workers))
    output = arguments.output
    beside_output = output and (os.path.isfile(output) or not os.path.exists(output))
    journal = arguments.journal or (f"{output}.journal" if beside_output else _JOURNAL)
    if output and Path(journal).resolve() == Path(output).resolve():
        raise InputError("The journal and the output are the same file. Rename one.")
    choice = choose(arguments)
    case, subjects = choice.case, subjects_of(choice.subject)
    plan = arguments.methods or [case.method], arguments.horizons or [case.horizon], case
    with progress_bar() as progress:
        table = run_batch(subjects, *plan, journal, arguments.scheduler, progress)
    summary, notes = summary_sentence(table), [*choice.subject.notes, *choice.notes]
    record = {"level": case.level, "results": table, "notes": notes}
    section = Section("", text_table(table, subjects, case))
    emit(arguments, record, table, [section, summary, *noted(notes)])
    if output or arguments.json or arguments.csv:
        write_error(summary)
    faults = (table["status"] == FAULT).any()
    if not arguments.journal and not faults:
        Path(journal).unlink(missing_ok=True)
    return flags.EXIT_ERROR if faults or not (table["status"] == DONE).any() else 0
