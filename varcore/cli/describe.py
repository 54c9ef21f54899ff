"""`varcore describe`: how data was read, what looks wrong in it, and its statistics."""

import argparse
from dataclasses import asdict

from varcore.cli import flags
from varcore.cli.output import Block, Section, check_output, emit, noted
from varcore.errors import InputError

_EXAMPLES = """examples:
  varcore describe sample:sp500
  varcore describe export.csv --date-order dmy --decimal ,
  varcore describe stocks.xlsx --asset PETR4 --csv > clean.csv
"""


def register(commands: argparse._SubParsersAction) -> None:
    description = "How the data was read, what looks wrong in it, and its statistics."
    parser = flags.add_command(
        commands, "describe", "check data before using it", description, _EXAMPLES, run
    )
    flags.add_output(parser, "the closing prices as they were read")
    flags.add_prices(parser)


def run(arguments: argparse.Namespace) -> int:
    from varcore.cli.inputs import chosen_data, selected
    from varcore.data.description import Description
    from varcore.presentation import description as shown
    from varcore.presentation.reading import reading_sentence
    from varcore.presentation.tables import assets_table

    check_output(arguments.output, arguments)
    loaded = chosen_data(arguments)
    prices = selected(loaded.prices, arguments)
    notes: list[str] = [*prices.remarks]
    about = {}
    for asset in prices.assets:
        try:
            about[asset] = Description.of(prices.select(asset).log_returns())
        except InputError as error:
            notes.append(f"{asset}: {error}")
    blocks: list[Block] = [f"{r.name}: {reading_sentence(r)}" for r in loaded.readings]
    coverage, flagged = shown.coverage_table(prices), shown.flags_table(prices)
    if len(prices.assets) > 1:
        blocks.append(Section("Assets; --asset gives more on one", assets_table(coverage, about)))
    else:
        blocks.append(f"{prices.title(prices.assets[0])}: {shown.contents_sentence(prices)}")
        statistics = (
            shown.statistics_table(one, prices.frequency, asset in prices.moves)
            for asset, one in about.items()
        )
        blocks += [Section("Statistics", table) for table in statistics]
    blocks.append(
        "No gap, split, stale run or other fault was found."
        if flagged.empty
        else Section("Quality flags; no price was repaired", flagged.set_index("Asset"))
    )
    record: dict[str, object] = {
        "frequency": prices.frequency,
        "files": [{"name": r.name, "rows": r.rows, **r.guesses} for r in loaded.readings],
        "assets": [
            {
                "asset": asset,
                "currency": prices.currencies.get(asset, ""),
                "first": row["First"],
                "last": row["Last"],
                "quotes": row["Quotes"],
                "statistics": asdict(about[asset]) if asset in about else None,
            }
            for asset, row in coverage.iterrows()
        ],
        "flags": [{"asset": f.asset, "kind": f.kind, "dates": list(f.dates)} for f in prices.flags],
        "notes": notes,
    }
    close = prices.close.rename_axis(index="date", columns=None)
    emit(arguments, record, close, [*blocks, *noted(notes)])
    return 0
