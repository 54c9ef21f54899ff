"""`varcore monitor`: a workspace against its limits, with an exit code for cron."""

import argparse

from varcore.cli import flags
from varcore.cli.output import Section, check_output, emit, noted, printable, progress_bar
from varcore.cli.streams import write_error
from varcore.errors import InputError

# Not 1, which is what Python gives when it cannot even start.
EXIT_BREACH = 3

_EXAMPLES = f"""exit codes:
  0  every portfolio was measured, and none is over its limit
  {EXIT_BREACH}  a limit is breached, whether or not another portfolio failed
  {flags.EXIT_ERROR}  an error: in the command, the workspace, or one of its portfolios

examples:
  varcore monitor --example
  varcore monitor workspace.zip --refresh
  varcore monitor limits.toml --refresh --fail-stale -o today.csv
"""


def register(commands: argparse._SubParsersAction) -> None:
    description = "Each portfolio of a workspace against its VaR limit, breaches first."
    parser = flags.add_command(
        commands, "monitor", "portfolios against their limits", description, _EXAMPLES, run
    )
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("file", nargs="?", metavar="WORKSPACE", help="a saved zip, or a bare TOML")
    which.add_argument("--example", action="store_true", help="the dashboard's example")
    flags.add_refresh(parser)
    parser.add_argument("--fail-stale", action="store_true", help="count stale data as an error")
    flags.add_output(parser, "a row per portfolio")


def run(arguments: argparse.Namespace) -> int:
    from varcore.monitoring.checking import check, status_table
    from varcore.monitoring.status import BREACH, ERROR
    from varcore.monitoring.wording import stale_sentence, summary_sentence, text_table
    from varcore.workspace.workspace import EXAMPLE_PATH, Workspace

    check_output(arguments.output, arguments)
    workspace = Workspace.load(EXAMPLE_PATH if arguments.example else arguments.file)
    if not workspace.entries:
        raise InputError("The workspace holds no portfolio. Add one on the Monitor page.")
    with progress_bar() as progress:
        statuses = check(workspace, arguments.refresh, progress)
    states, stale = {status.state for status in statuses}, stale_sentence(statuses)
    outcome, code = "ok", 0
    if BREACH in states:
        outcome, code = BREACH, EXIT_BREACH
    elif ERROR in states or (stale and arguments.fail_stale):
        outcome, code = ERROR, flags.EXIT_ERROR
    table, summary = status_table(statuses), summary_sentence(statuses)
    notes = [note.about(status.entry.name) for status in statuses for note in status.notes]
    blocks = [summary, Section("", text_table(statuses)), stale, *noted(notes)]
    emit(arguments, {"status": outcome, "summary": summary, "portfolios": table}, table, blocks)
    if code and (arguments.output or arguments.json or arguments.csv):
        # cron mails only what is printed, and takes no notice of the exit code.
        write_error(printable(f"varcore: {summary} {stale or ''}".rstrip()))
    return code
