"""`varcore methods`: every method and its options, from the registry."""

import argparse
from dataclasses import asdict

from varcore.cli import flags
from varcore.cli.output import Block, Section, check_output, emit

_EXAMPLES = """examples:
  varcore methods
  varcore methods garch
"""


def register(commands: argparse._SubParsersAction) -> None:
    description = "The methods and their options. A method is written name[:key=value,...]."
    parser = flags.add_command(
        commands, "methods", "list the methods and their options", description, _EXAMPLES, run
    )
    parser.add_argument("name", nargs="?", metavar="NAME", help="explain this one in full")
    flags.add_output(parser, "a row per option")


def run(arguments: argparse.Namespace) -> int:
    import pandas as pd

    from varcore.methods.options import as_text
    from varcore.methods.registry import DEFAULT_METHOD, METHODS, parse_method

    check_output(arguments.output, arguments)
    chosen = [type(parse_method(arguments.name))] if arguments.name else list(METHODS.values())
    options = {
        method.name: [
            {"option": o.name, "default": o.default, "allowed": o.allowed, "meaning": o.help}
            for o in method.options()
        ]
        for method in chosen
    }
    table = pd.DataFrame(
        [
            {"method": name, **option, "default": as_text(option["default"])}
            for name, rows in options.items()
            for option in rows
        ],
        columns=["method", "option", "default", "allowed", "meaning"],
    )
    blocks: list[Block]
    if arguments.name:
        title, card = chosen[0].title, chosen[0].card
        shown = table.drop(columns="method").rename(columns=str.capitalize).set_index("Option")
        blocks = [title, f"Use: {card.use}", f"Weakness: {card.weakness}", f"Source: {card.source}"]
        blocks.append(Section("", shown))
    else:
        settings = (table["option"] + "=" + table["default"]).groupby(table["method"]).agg(" ".join)
        rows = [(method.name, method.title, settings.get(method.name, "")) for method in chosen]
        overview = pd.DataFrame(rows, columns=["Name", "Method", "Options and their defaults"])
        hint = f"The default is {DEFAULT_METHOD}. `varcore methods NAME` explains one."
        blocks = [Section("", overview.set_index("Name")), hint]
    described = [
        {"name": m.name, "title": m.title, **asdict(m.card), "options": options[m.name]}
        for m in chosen
    ]
    emit(arguments, {"default": DEFAULT_METHOD, "methods": described}, table, blocks)
    return 0
