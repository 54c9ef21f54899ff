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
    from varcore.cli.subjects import chosen_case, identity
    from varcore.presentation.daily import daily_figures
    from varcore.presentation.track import Track

    case = chosen_case(arguments)
    with progress_bar() as progress:
        result = case.backtest(progress)
    track = Track.of(result, case.terms.position)
    figures, blocks = findings(track.record, result.tests)
    notes = [*case.subject.notes, *case.notes, *result.notes]
    record = identity(case) | {"method": result.method, "window": case.window, **figures}
    record |= {"forecasts": result.forecasts, "notes": notes}
    heading = f"{case.measure} of {case.name} by {result.method}: {track.span}."
    daily = daily_figures(result, case.terms.position)
    emit(arguments, record, daily, [heading, *blocks, *noted(notes)])
    return 0
