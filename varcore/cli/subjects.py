"""From the flags to what is measured. It loads the engine, so commands import it as they run."""

import argparse
import zipfile
from dataclasses import replace
from pathlib import Path

from varcore.cases.case import OF_DIFFERENCES, Case
from varcore.cases.job import Job
from varcore.cli.inputs import (
    BOOK_FLAGS,
    HISTORY_FLAGS,
    Choice,
    chosen_data,
    refuse,
    selected,
    with_flags,
)
from varcore.cli.output import check_output
from varcore.data.prices import Prices
from varcore.data.wording import listed
from varcore.errors import InputError
from varcore.notes import as_notes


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
        from varcore.cli.books import from_workspace  # slow to import, and one asset needs none

        choice = from_workspace(arguments)
    else:
        refuse(arguments, ("portfolio",), "needs a workspace as the source")
        case = with_flags(Case(window=window), arguments)
        if arguments.positions or arguments.bonds or arguments.futures or arguments.options:
            from varcore.cli.books import from_lists

            choice = from_lists(arguments, case)
        else:
            refuse(arguments, (*BOOK_FLAGS, *HISTORY_FLAGS), "needs --positions or --bonds")
            choice = Choice(selected(chosen_data(arguments).prices, arguments), case)
    if not isinstance(choice.subject, Prices):
        refuse(
            arguments,
            ("asset", "position", *OF_DIFFERENCES),
            "is for one asset, and this is a portfolio",
        )
    return choice


def identity(job: Job) -> dict[str, object]:
    """The keys that open a command's JSON."""
    if job.prices is None:
        return {"portfolio": job.name, "currency": job.currency}
    return {"asset": job.prices.assets[0], "currency": job.currency}


def _is_workspace(name: str) -> bool:
    # A pipe can be read only once, so it is not looked into.
    if Path(name).suffix.lower() == ".toml":
        return True
    if not (Path(name).is_file() and zipfile.is_zipfile(name)):
        return False
    from varcore.workspace.archive import is_workspace

    return is_workspace(name)


def _outputs(arguments: argparse.Namespace) -> list[str | None]:
    return arguments.output if isinstance(arguments.output, list) else [arguments.output]
