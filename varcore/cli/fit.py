"""`varcore fit`: a model's parameters, or a ranking of GARCH models."""

import argparse
from typing import TYPE_CHECKING

from varcore.cli import flags
from varcore.cli.output import Block, Section, emit, noted, progress_bar
from varcore.errors import InputError

if TYPE_CHECKING:
    from varcore.cases.job import Job

_EXAMPLES = """examples:
  varcore fit sample:sp500 --method garch:dist=t
  varcore fit returns.csv --values percent-log-returns --method aparch --json
  varcore fit sample:sp500 --window 1000 --rank
"""


def register(commands: argparse._SubParsersAction) -> None:
    description = "Estimate a model: parameters in decimal log returns, errors and diagnostics."
    parser = flags.add_command(
        commands, "fit", "a model's parameters and diagnostics", description, _EXAMPLES, run
    )
    parser.add_argument(
        "--rank", action="store_true", help="rank GARCH models, orders and distributions by BIC"
    )
    parser.add_argument(
        "--max-order", type=int, metavar="N", help="the most lags to rank (default: 2)"
    )
    flags.add_model(parser, "method", "window", window="all")
    flags.add_output(parser, "a row per parameter, or per ranked model")
    flags.add_subject(parser)


def run(arguments: argparse.Namespace) -> int:
    from varcore.cases.case import EXPANDING
    from varcore.cli.subjects import chosen_job

    if arguments.max_order is not None and not arguments.rank:
        raise InputError("--max-order needs --rank. For one model, write it as garch:p=2,q=1.")
    (_rank if arguments.rank else _estimate)(arguments, chosen_job(arguments, EXPANDING))
    return 0


def _estimate(arguments: argparse.Namespace, job: "Job") -> None:
    import pandas as pd

    from varcore.cli.subjects import identity
    from varcore.forecasting.rolling import fit
    from varcore.methods.garch.result import GarchFit
    from varcore.presentation.model import diagnostics_table, fit_facts, parameter_table

    fitted = fit(job.subject, job.method, window=job.window)
    names = ["method", "observations", "params", "std_errors", "loglik", "aic", "bic"]
    record = identity(job) | {name: getattr(fitted, name) for name in names}
    table = pd.DataFrame({"estimate": fitted.params, "std_error": fitted.std_errors})
    facts = pd.DataFrame(
        fit_facts(fitted, job.subject.frequency), columns=["Measure", "Value", "Reading"]
    )
    blocks: list[Block] = [
        Section(f"{fitted.method} on {job.name}", parameter_table(fitted)),
        Section("The fit", facts.set_index("Measure")),
    ]
    if isinstance(fitted, GarchFit):
        table["robust_error"] = fitted.robust_errors
        record |= {n: getattr(fitted, n) for n in ("robust_errors", "persistence", "half_life")}
        record["diagnostics"] = fitted.diagnostics.rename_axis("test")
        blocks.append(Section("The standardised residuals", diagnostics_table(fitted)))
    notes = record["notes"] = [*job.notes, *fitted.notes]
    emit(arguments, record, table.rename_axis("parameter"), [*blocks, *noted(notes)])


def _rank(arguments: argparse.Namespace, job: "Job") -> None:
    from varcore.cli.subjects import identity
    from varcore.forecasting.model_ranking import rank_models
    from varcore.presentation.model import ranking_table, winner

    orders = {} if arguments.max_order is None else {"max_order": arguments.max_order}
    with progress_bar() as progress:
        ranking = rank_models(
            job.subject, job.method, window=job.window, progress=progress, **orders
        )
    best, sentence = winner(ranking, "bic")
    notes = [*job.subject.notes, *job.notes]
    record = identity(job) | {"best": best, "models": ranking, "notes": notes}
    section = Section(f"GARCH models of {job.name}", ranking_table(ranking, "bic"))
    advice = f"{sentence} To use it: --method {best}"
    emit(arguments, record, ranking, [section, advice, *noted(notes)])
