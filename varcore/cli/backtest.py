"""`varcore backtest`: replay a method over history, and test its forecasts."""

import argparse

from varcore.cli import flags
from varcore.cli.output import emit, noted, progress_bar

_EXAMPLES = """examples:
  varcore backtest sample:sp500
  varcore backtest prices.csv --method garch:dist=t --horizon 10 --test-size 2000
  varcore backtest sample:wti --start 2005 --window all --csv > daily.csv
"""


def register(commands: argparse._SubParsersAction) -> None:
    description = "Forecast at each of the latest origins, and test the forecasts."
    parser = flags.add_command(
        commands, "backtest", "test a method on history", description, _EXAMPLES, run
    )
    flags.add_model(parser)
    flags.add_output(parser, "a row per forecast")
    flags.add_subject(parser)


def run(arguments: argparse.Namespace) -> int:
    from varcore.cli.findings import findings
    from varcore.cli.subjects import chosen_job, identity
    from varcore.presentation.daily import daily_figures
    from varcore.presentation.outlook import measure_text
    from varcore.presentation.track import Track

    job = chosen_job(arguments)
    with progress_bar() as progress:
        result = job.backtest(progress)
    track = Track.of(result, job.case.position)
    figures, blocks = findings(track.record, result.tests)
    notes = [*job.notes, *result.notes]
    record = identity(job) | {"method": result.method, "window": job.window, **figures}
    record |= {"forecasts": result.forecasts, "notes": notes}
    heading = f"{measure_text(job)} of {job.held} by {result.method}: {track.span}."
    daily = daily_figures(result, job.case.position)
    emit(arguments, record, daily, [heading, *blocks, *noted(notes)])
    return 0
