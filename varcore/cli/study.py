"""`varcore study`: a paper run again, beside its published figures."""

import argparse
import json
import textwrap
from typing import TYPE_CHECKING

import varcore
from varcore.errors import InputError

if TYPE_CHECKING:
    from varcore.studies.result import Study

_EXAMPLES = """studies:
  busic           normal, EWMA, historical and Monte Carlo on dollars and euros
  arruda          ARMA-GARCH on the S&P 500
  bndes           a quarter's VaR by simulation, against the square-root rule
  mota-fernandes  range estimators against GARCH
  maia            long-horizon regressions in the BRICS markets

examples:
  varcore study busic
  varcore study bndes --tickers
  varcore study maia prices.csv --market sensex --json
"""


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "study",
        help="run one of the five papers again",
        description="A paper's main table, computed now, with the published figures in brackets.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("name", metavar="NAME", help="one of the studies below")
    parser.add_argument(
        "source", metavar="FILE", nargs="?", help="your prices, or a ticker (default: a sample)"
    )
    parser.add_argument(
        "--asset",
        metavar="NAME",
        action="append",
        help="which one, if the file holds several; busic takes two",
    )
    parser.add_argument("--tickers", action="store_true", help="download the paper's own series")
    parser.add_argument(
        "--market",
        metavar="M",
        help="for maia: ibovespa, moex, sensex, shanghai, jse, usdbrl, usdrub, usdinr, usdcny or "
        "usdzar (default: by the asset's name)",
    )
    parser.add_argument(
        "--latest", action="store_true", help="use the data's latest days, not the paper's dates"
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print an object with every table")
    form.add_argument("--csv", action="store_true", help="print the main table")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from varcore.studies.catalogue import study

    if arguments.asset and arguments.source is None:
        raise InputError("--asset chooses among a file's columns. Name the file too.")
    prices = None if arguments.source is None else varcore.load(arguments.source)
    if prices is not None and arguments.asset:
        prices = prices.select(*arguments.asset)
    result = study(
        arguments.name,
        prices,
        market=arguments.market,
        tickers=arguments.tickers,
        latest=arguments.latest,
    )
    if arguments.json:
        print(json.dumps(_as_data(result), indent=2))
    elif arguments.csv:
        print(result.layouts[0].as_csv(), end="")
    else:
        _print_readable(result)
    return 0


def _as_data(result: "Study") -> dict[str, object]:
    tables = {
        name: frame.reset_index().astype(object).pipe(lambda f: f.where(f.notna(), None))
        for name, frame in result.tables.items()
    }
    return {
        "name": result.name,
        "title": result.title,
        "data": result.data,
        "tables": {name: frame.to_dict("records") for name, frame in tables.items()},
        "findings": result.findings,
        "notes": result.notes,
    }


def _print_readable(result: "Study") -> None:
    print(result.title, end="\n\n")
    print(textwrap.fill(" ".join(result.data), 100))
    for table in result.layouts:
        print(f"\n{table.title}\n{table.as_text().to_string(index=False)}")
        key = "The paper's figures are in brackets. " * table.has_published
        print(textwrap.fill(key + table.reading, 100))
    print("\nWhat a valid test changes")
    for line in (*(f"- {text}" for text in result.findings), *(f"Note: {n}" for n in result.notes)):
        print(textwrap.fill(line, 100, subsequent_indent="  "))
