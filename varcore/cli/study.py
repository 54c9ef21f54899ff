"""`varcore study`: a paper run again, beside its published figures."""

import argparse
from typing import TYPE_CHECKING

from varcore.cli import flags
from varcore.cli.output import Block, Section, check_output, emit, noted, progress_bar
from varcore.errors import InputError

if TYPE_CHECKING:
    from varcore.data.prices import Prices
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
    description = "A paper's tables, computed now, with the published figures in brackets."
    parser = flags.add_command(commands, "study", "run a paper again", description, _EXAMPLES, run)
    parser.add_argument("name", metavar="NAME", help="one of the studies below")
    group = parser.add_argument_group("study")
    group.add_argument("--tickers", action="store_true", help="download the paper's own series")
    group.add_argument(
        "--market",
        metavar="M",
        help="for maia: ibovespa, moex, sensex, shanghai, jse, usdbrl, usdrub, usdinr, usdcny or "
        "usdzar (default: by the asset's name)",
    )
    group.add_argument(
        "--latest", action="store_true", help="use the data's latest days, not the paper's dates"
    )
    flags.add_output(parser, "the main table")
    flags.add_prices(parser, " (default: a sample)")


def run(arguments: argparse.Namespace) -> int:
    from varcore.studies.catalogue import study

    check_output(arguments.output, arguments)
    prices = _prices(arguments)
    options = {name: getattr(arguments, name) for name in ("market", "tickers", "latest")}
    try:
        with progress_bar() as progress:
            result = study(arguments.name, prices, **options, progress=progress)
    except InputError as error:
        if error.option != "asset":
            raise
        raise InputError(f"{error} Use --asset, or --columns for each.") from None
    record: dict[str, object] = {
        name: getattr(result, name)
        for name in ("name", "title", "data", "tables", "findings", "notes")
    }
    emit(arguments, record, result.layouts[0].frame, _blocks(result))
    return 0


def _prices(arguments: argparse.Namespace) -> "Prices | None":
    from varcore.cli.inputs import chosen_data, selected

    if arguments.source:
        return selected(chosen_data(arguments).prices, arguments)
    for name in ("asset", "start", "end", "refresh", *flags.READER):
        if getattr(arguments, name):
            raise InputError(f"--{name.replace('_', '-')} needs a source. Name a file or a ticker.")
    return None


def _blocks(result: "Study") -> list[Block]:
    blocks: list[Block] = [result.title, " ".join(result.data)]
    for table in result.layouts:
        text = table.as_text()
        key = "The paper's figures are in brackets. " * table.has_published
        blocks += [Section(table.title, text.set_index(text.columns[0])), key + table.reading]
    findings = [f"- {finding}" for finding in result.findings]
    # A single space is a blank line.
    return [*blocks, " ", "What a valid test changes", *findings, *noted(result.notes)]
