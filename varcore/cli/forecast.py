"""`varcore forecast`: the next VaR and ES."""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from varcore.cli import flags
from varcore.cli.output import Block, Section, emit, noted, progress_bar
from varcore.errors import InputError

if TYPE_CHECKING:
    from varcore.cases.job import Job
    from varcore.parallel import Progress

_EXAMPLES = """examples:
  varcore forecast sample:sp500
  varcore forecast prices.csv --method garch:dist=t --level 0.975 --horizon 10 --json
  varcore forecast prices.csv --positions positions.csv --method normal --window 500
  varcore forecast workspace.zip --portfolio "US technology"
"""


def register(commands: argparse._SubParsersAction) -> None:
    description = (
        "The VaR and expected shortfall of the periods after the data ends.\n"
        "For a portfolio, also where the risk comes from, and what past crises would do."
    )
    parser = flags.add_command(
        commands, "forecast", "the next VaR and ES", description, _EXAMPLES, run
    )
    settings = ("method", "level", "horizon", "window", "position")
    flags.add_model(parser, *settings, window="all; the dashboard uses 1000")
    flags.add_output(parser, "one row")
    flags.add_subject(parser)
    parser.add_argument(
        "--by",
        metavar="GROUP",
        help="split a portfolio's risk by position (default), currency, factor, or a label of its "
        "positions such as sector",
    )


def run(arguments: argparse.Namespace) -> int:
    import pandas as pd

    from varcore.cases.case import EXPANDING
    from varcore.cli.subjects import chosen_job, identity
    from varcore.presentation.outlook import Outlook

    job = chosen_job(arguments, EXPANDING)
    if arguments.by and job.prices is not None:
        raise InputError("--by is for a portfolio. Leave it out.")
    by = arguments.by or "position"
    with progress_bar() as progress:
        outlook = Outlook.of_job(job, progress)
        tables, sections, remarks = (
            _split(job, by, progress) if job.prices is None else ({}, [], ())
        )
    now = outlook.forecast
    row = identity(job) | {
        "method": now.method,
        "level": now.level,
        "horizon": now.horizon,
        "window": job.window,
        "origin": now.origin,
        "var": now.var,
        "es": now.es,
        "var_share": outlook.var_share,
        "es_share": outlook.es_share,
        "var_money": outlook.var_money,
        "es_money": outlook.es_money,
        "simulation_error": now.simulation_error,
        "status": now.status,
        "es_simulation_error": now.es_simulation_error,
    }
    notes = [*outlook.notes(), *job.notes, *remarks]
    record = row | tables | {"notes": notes}
    used = now.run.windows.ends[0] - now.run.windows.starts[0]
    used = min(used, job.method.depth or used)
    basis = f"Method: {now.method}, on the last {used:,} returns."
    blocks = [outlook.headline(job.name), basis, *sections, *noted(notes)]
    emit(arguments, record, pd.DataFrame([row]), blocks)
    return 0


def _split(
    job: "Job", by: str, progress: "Progress"
) -> tuple[dict[str, object], list[Block], Sequence[str]]:
    """A portfolio's parts and crises, for the JSON and for people, and their notes."""
    from varcore.portfolio.analysis.decomposition import decompose
    from varcore.portfolio.portfolio import Portfolio
    from varcore.presentation import tables
    from varcore.presentation.contributions import split_reading

    book = cast(Portfolio, job.subject)
    parts, crises = decompose(book, *job.model, by=by, progress=progress), book.crises()
    sections: list[Block] = [
        Section("Where the risk comes from", tables.parts_table(parts, book.gross)),
        split_reading(parts, "VaR", job.currency),
        Section(tables.STRESS_READING, tables.stress_table(crises)),
    ]
    found: dict[str, object] = {"decomposition": parts, "crises": crises.rename_axis("crisis")}
    return found, sections, parts.attrs["notes"]
