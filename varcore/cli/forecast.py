"""`varcore forecast`: the next VaR and ES."""

import argparse

from varcore.cli import flags
from varcore.cli.output import Block, Section, emit, noted, progress_bar
from varcore.errors import InputError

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
    from varcore.portfolio.analysis.decomposition import decompose
    from varcore.portfolio.portfolio import Portfolio
    from varcore.presentation import tables
    from varcore.presentation.contributions import split_reading
    from varcore.presentation.outlook import Outlook

    job = chosen_job(arguments, EXPANDING)
    book = job.subject if isinstance(job.subject, Portfolio) and not job.moves else None
    if arguments.by and book is None:
        raise InputError("--by is for a portfolio. Leave it out.")
    by = arguments.by or "position"
    with progress_bar() as progress:
        outlook = Outlook.of_job(job, progress)
        parts = decompose(book, *job.model, by=by, progress=progress) if book else None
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
    notes = [*outlook.notes(), *job.notes]
    record = dict(row)
    used = now.run.windows.ends[0] - now.run.windows.starts[0]
    basis = f"Method: {now.method}, on the last {used:,} returns."
    blocks: list[Block] = [outlook.headline(job.name), basis]
    if book is not None and parts is not None:
        crises = book.crises()
        notes += parts.attrs["notes"]
        record |= {"decomposition": parts, "crises": crises.rename_axis("crisis")}
        blocks += [
            Section("Where the risk comes from", tables.parts_table(parts, book.gross)),
            split_reading(parts, "VaR", job.currency),
            Section(tables.STRESS_READING, tables.stress_table(crises)),
        ]
    record["notes"] = notes
    blocks += noted(notes)
    emit(arguments, record, pd.DataFrame([row]), blocks)
    return 0
