"""`varcore forecast`: the next VaR and ES."""

import argparse
import json
import textwrap
from datetime import date

from varcore.cli import flags

_EXAMPLES = """examples:
  varcore forecast sample:sp500
  varcore forecast prices.csv --method garch:dist=t --level 0.975 --horizon 10 --json
"""


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "forecast",
        help="the next VaR and ES",
        description="The VaR and expected shortfall of the periods after the data ends.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    flags.add_source(parser)
    flags.add_model(parser)
    parser.add_argument(
        "--window",
        type=int,
        metavar="N",
        help="use the last N returns (default: all; the dashboard uses 1000)",
    )
    parser.add_argument(
        "--position", type=float, metavar="AMOUNT", help="the money held (default: 1000000)"
    )
    parser.add_argument(
        "--json", action="store_true", help="print an object, with var and es as log returns"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from varcore.presentation.formats import date_text
    from varcore.presentation.outlook import Outlook
    from varcore.presentation.scale import DEFAULT_POSITION, check_position
    from varcore.validation.rolling import forecast

    position = check_position(
        DEFAULT_POSITION if arguments.position is None else arguments.position
    )
    prices = flags.chosen_asset(arguments)
    method, (asset,) = flags.chosen_method(arguments), prices.assets
    result = forecast(prices, method, arguments.level, arguments.horizon, arguments.window)
    notes = [*prices.notes, *result.notes]
    if arguments.json:
        origin = result.origin
        record = {
            "asset": asset,
            "method": result.method,
            "level": result.level,
            "horizon": result.horizon,
            "origin": date_text(origin) if isinstance(origin, date) else int(origin),
            "var": result.var,
            "es": result.es,
            "simulation_error": result.simulation_error,
            "status": result.status,
            "notes": notes,
        }
        print(json.dumps(record, indent=2))
        return 0
    outlook = Outlook.of(result, position, prices.currencies.get(asset, ""))
    print(textwrap.fill(outlook.headline(prices.title(asset)), 100))
    print(f"Method: {result.method}")
    for note in filter(None, [outlook.simulation_note, *notes]):
        print(textwrap.fill(f"Note: {note}", 100, subsequent_indent="  "))
    return 0
