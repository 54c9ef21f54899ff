"""`varcore report`: an HTML report, an Excel workbook, or both."""

import argparse

from varcore.cli import flags
from varcore.cli.output import note_keys, printable, progress_bar
from varcore.cli.streams import write_out

_EXAMPLES = """examples:
  varcore report sample:sp500
  varcore report prices.csv --positions positions.csv -o risk.html -o risk.xlsx
  varcore report workspace.zip --portfolio "US technology" -o today.html
"""


def register(commands: argparse._SubParsersAction) -> None:
    description = (
        "Write the forecast, its backtest and, for a portfolio, its decomposition and stress\n"
        "tests. The HTML file works offline and prints to PDF. Prints the name of each file."
    )
    parser = flags.add_command(
        commands, "report", "an HTML or Excel report", description, _EXAMPLES, run
    )
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        metavar="FILE",
        help="ends in .html or .xlsx; repeat it for both (default: both, as varcore-NAME-DATE)",
    )
    parser.add_argument("--json", action="store_true", help="print var, es and the files' names")
    flags.add_model(parser)
    flags.add_subject(parser)


def run(arguments: argparse.Namespace) -> int:
    from varcore.cli.subjects import choose, identity, job_of
    from varcore.disk import write_atomically
    from varcore.presentation.exports import json_text, report_stem
    from varcore.reports.dossier import Dossier
    from varcore.reports.writing import WRITERS, writer_for

    writers = {path: writer_for(path) for path in arguments.output or ()}
    choice = choose(arguments)
    job = job_of(choice)
    with progress_bar() as progress:
        dossier = Dossier.of(job, choice.watched, progress)
    now = dossier.outlook.forecast
    stem = report_stem(job.name, now.origin)
    writers = writers or {stem + suffix: write for suffix, write in WRITERS.items()}
    for path, write in writers.items():
        write_atomically(path, write(dossier))
    if arguments.json:
        record = identity(job) | {"var": now.var, "es": now.es, "files": list(writers)}
        write_out(json_text(record | note_keys(dossier.notes)))
    else:
        write_out("".join(f"{printable(path)}\n" for path in writers))
    return 0
