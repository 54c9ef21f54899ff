"""`varcore monitor`: portfolios against their limits, with a record, alerts and an exit code."""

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
  {flags.EXIT_ERROR}  an error: in the command, the workspace, one of its portfolios, or an alert

examples:
  varcore monitor --example
  varcore monitor limits.toml --refresh --fail-stale -o today.csv
  varcore monitor limits.toml --desk risk.db --backfill 250
  varcore monitor --desk risk.db --refresh --notify json://localhost:8080/risk
"""


def register(commands: argparse._SubParsersAction) -> None:
    description = "Each portfolio of a workspace or a desk against its limit, breaches first."
    parser = flags.add_command(
        commands, "monitor", "portfolios against their limits", description, _EXAMPLES, run
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument("file", nargs="?", metavar="WORKSPACE", help="a saved zip, or a bare TOML")
    which.add_argument("--example", action="store_true", help="the dashboard's example")
    flags.add_refresh(parser)
    parser.add_argument(
        "--fail-stale", action="store_true", help="count stale prices or positions as an error"
    )
    group = parser.add_argument_group("the record")
    flags.add_desk(group, "record the run there; without WORKSPACE, run its own portfolios")
    group.add_argument(
        "--backfill", type=int, metavar="DAYS", help="replay so many days before the first record"
    )
    group.add_argument(
        "--notify",
        action="append",
        default=[],
        metavar="URL",
        help="an Apprise address for alerts; repeat it, or set VARCORE_NOTIFY",
    )
    flags.add_output(parser, "a row per portfolio")


def run(arguments: argparse.Namespace) -> int:
    from varcore.desk import alerts
    from varcore.desk.database import Database
    from varcore.desk.running import Recorded
    from varcore.monitoring import checking, wording
    from varcore.workspace.standing import BREACH, ERROR
    from varcore.workspace.workspace import EXAMPLE_PATH, Workspace

    check_output(arguments.output, arguments)
    path = EXAMPLE_PATH if arguments.example else arguments.file
    if arguments.desk is None and (path is None or arguments.backfill is not None):
        wanted = "a WORKSPACE, --example or --desk" if path is None else "--desk with --backfill"
        raise InputError(f"Give {wanted}.")
    workspace = None if path is None else Workspace.load(path)
    channels = alerts.channels(arguments.notify)
    recorded: list[Recorded] = []
    unlisted: list[str] = []
    if arguments.desk is None:
        with progress_bar() as progress:
            statuses = checking.check(workspace or Workspace(), arguments.refresh, progress)
        due = wording.present_alerts(statuses)
        lost = {channel: sum(not channel.send(alert) for alert in due) for channel in channels}
        faults = [alerts.undelivered(count, channel) for channel, count in lost.items() if count]
    else:
        database = Database(arguments.desk if workspace else flags.existing_desk(arguments))
        keys = {channel: alerts.subscribe(database, channel) for channel in channels}
        with progress_bar() as progress:
            statuses, recorded = checking.record(
                database, workspace, arguments.refresh, arguments.backfill, progress
            )
        outcomes = [alerts.deliver(database, channel, key) for channel, key in keys.items()]
        faults = list(filter(None, outcomes))
        unlisted = checking.not_run(database, recorded)
    if not statuses:
        owner = "workspace" if workspace else "desk"
        raise InputError(f"The {owner} holds no portfolio. Add one on the Monitor page.")
    states, stale = {status.state for status in statuses}, wording.stale_sentence(statuses)
    old = wording.old_positions_sentence(statuses)
    outcome, code = "ok", 0
    if BREACH in states:
        outcome, code = BREACH, EXIT_BREACH
    elif ERROR in states or faults or ((stale or old) and arguments.fail_stale):
        outcome, code = ERROR, flags.EXIT_ERROR
    table = checking.status_table(statuses, arguments.desk is not None)
    summary = wording.summary_sentence(statuses)
    notes = [note.about(status.entry.name) for status in statuses for note in status.notes]
    funds = [f"{s.entry.name}: {text}" for s in statuses if (text := wording.fund_sentence(s))]
    blocks = [summary, Section("", wording.text_table(statuses)), stale, *funds]
    blocks += [*wording.recorded_sentences(recorded, unlisted), *noted(notes, flags.as_keys)]
    emit(arguments, {"status": outcome, "summary": summary, "portfolios": table}, table, blocks)
    if code and (arguments.output or arguments.json or arguments.csv):
        # cron mails only what is printed, and takes no notice of the exit code.
        write_error(printable(" ".join(filter(None, ["varcore:", summary, stale, old]))))
    for fault in faults:
        write_error(f"varcore: {fault}")
    return code
