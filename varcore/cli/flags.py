"""The flags that commands share."""

import argparse
import json
import os
import re
from collections.abc import Callable
from typing import Any

from varcore.cases.case import OF_DIFFERENCES, SETTINGS, Case
from varcore.errors import InputError, respelled

EXIT_ERROR = 2  # as argparse uses for a bad flag

# Each of the reader's options, with its placeholder and help.
READER = {
    "sheet": ("NAME", "the workbook's sheet"),
    "encoding": ("NAME", "such as cp1252"),
    "separator": ("C", "one of , ; | or the words tab and space"),
    "header_row": ("N", "counted from 1; 0 for no header"),
    "date_column": ("NAME", "the column of dates"),
    "date_order": ("ORDER", "dmy, mdy or ymd"),
    "decimal": ("MARK", ". or ,"),
    "asset_column": ("NAME", "in a long table, the column that names the asset"),
    "columns": ("NAME", "a column of prices; repeat it for several"),
    "values": (
        "KIND",
        "prices, returns, log-returns, percent-returns, percent-log-returns, levels, yields or pnl",
    ),
    "frequency": ("KIND", "daily, seven-day, weekly or monthly"),
}
CONVENTIONS = {
    "yields": "zero (default); par, as the US Treasury quotes them; or par-annual",
    "compounding": "annual (default), semiannual or continuous",
    "day_count": "actual/365 (default), actual/360, 30/360 or business/252",
    "mapping": "duration (default) or variance",
}
_PRICE_OPTIONS = ("asset_column", "columns", "values", "frequency")
_SPELLED_OTHERWISE = {"proxies": "--proxy ASSET=PROXY", "leave_out": "--leave-out-unpriced"}
_KEYS_OTHERWISE = {
    "proxies": 'holdings.proxies = { ASSET = "PROXY" }',
    "leave_out": "holdings.leave_out = true",
}
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}


def add_command(
    commands: argparse._SubParsersAction,
    name: str,
    summary: str,
    description: str,
    examples: str,
    run: Callable[[argparse.Namespace], int],
) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name,
        help=summary,
        description=description,
        epilog=examples,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    # Before Python 3.14, argparse takes -1e6 for a flag.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    return parser


def add_prices(parser: argparse.ArgumentParser, also: str = "") -> None:
    parser.add_argument(
        "source",
        nargs="*",
        metavar="SOURCE",
        help=f"price files, - for standard input, sample:sp500 or yahoo:PETR4.SA{also}",
    )
    group = parser.add_argument_group("data")
    group.add_argument("--asset", metavar="NAME", help="which one, if the data holds several")
    group.add_argument("--start", metavar="DATE", help="the first date, month or year")
    group.add_argument("--end", metavar="DATE", help="the last date, month or year")
    group.add_argument(
        "--repair",
        action="append",
        metavar="WHAT",
        help="mend what is flagged: split, unit, weekends or stale; split:DATE for one jump",
    )
    add_refresh(group)
    add_reader(parser)


def add_refresh(group: argparse._ActionsContainer) -> None:
    group.add_argument("--refresh", action="store_true", help="fetch tickers even if cached")


def add_desk(group: argparse._ActionsContainer, purpose: str) -> None:
    # Without a default, so that it may stand before the command too.
    group.add_argument("--desk", metavar="FILE", default=argparse.SUPPRESS, help=purpose)


def existing_desk(arguments: argparse.Namespace) -> str:
    """A slip in its name must not leave an empty desk behind."""
    if arguments.desk is None:
        raise InputError("Name the desk, as in --desk risk.db.")
    if not os.path.exists(os.path.expanduser(arguments.desk)):
        raise InputError(
            f"There is no desk {arguments.desk!r}. Check the path, or start one with: varcore "
            "monitor WORKSPACE --desk FILE"
        )
    return arguments.desk


def add_subject(parser: argparse.ArgumentParser) -> None:
    add_prices(parser, "; or a workspace")
    group = parser.add_argument_group("a portfolio in place of one asset")
    group.add_argument("--portfolio", metavar="NAME", help="which one, if SOURCE is a workspace")
    group.add_argument(
        "--positions", metavar="FILE", help="a broker's file; what SOURCE lacks is fetched"
    )
    group.add_argument("--bonds", metavar="FILE", help="amounts, maturities and coupons")
    for which in ("positions", "bonds"):
        group.add_argument(
            f"--{which}-answer",
            action="append",
            type=_pair,
            metavar="NAME=VALUE",
            help="how to read that file, such as roles=Nominal=quantity, short=V or decimal=,",
        )
    group.add_argument("--futures", metavar="FILE", help="name, underlying, contracts, multiplier")
    group.add_argument(
        "--options", metavar="FILE", help="the same, with right, strike, expiry, volatility, ..."
    )
    group.add_argument(
        "--differences", action="append", metavar="ASSET", help="it moves by differences"
    )
    group.add_argument(
        "--curve",
        action="append",
        metavar="FILE",
        help="yields in percent, or us-treasury; for several, NAME=FILE, as in real=ipca.csv",
    )
    for name, text in CONVENTIONS.items():
        group.add_argument(_flag(name), metavar="KIND", help=f"of the curve: {text}")
    group.add_argument(
        "--history",
        metavar="RULE",
        help="filled (default); common, the dates that all assets share; or synchronised, for "
        "markets that close at different hours",
    )
    for name, placeholder, text in (
        ("--symbol", "ASSET=TICKER", "what a line of the positions means"),
        ("--proxy", "ASSET=PROXY", "what stands in where an asset has no prices"),
    ):
        group.add_argument(name, action="append", type=_pair, metavar=placeholder, help=text)
    group.add_argument("--leave-out", action="append", metavar="ASSET", help="do not measure it")
    group.add_argument(
        "--leave-out-unpriced",
        action="store_const",
        const=True,
        help="measure the rest, where some lines have no prices",
    )
    group.add_argument("--base", metavar="CODE", help="the currency of the results")
    group.add_argument(
        "--value", type=float, metavar="AMOUNT", help="what weights share (default: 1000000)"
    )


def add_reader(parser: argparse.ArgumentParser, of_prices: bool = True) -> None:
    group = parser.add_argument_group("how to read a file, where the guess is wrong")
    kinds = {"header_row": int, "separator": lambda text: _SEPARATORS.get(text, text)}
    for name, (placeholder, text) in READER.items():
        if of_prices or name not in _PRICE_OPTIONS:
            group.add_argument(
                _flag(name),
                action="append" if name == "columns" else "store",
                type=kinds.get(name, str),  # type: ignore[arg-type]
                metavar=placeholder,
                help=text,
            )


def add_model(parser: argparse.ArgumentParser, *names: str, window: str = "1000") -> None:
    """The named settings, or all. None has a default here, so that a workspace's can stand."""
    group = parser.add_argument_group("model")
    sizes = OF_DIFFERENCES if "position" in names else ()
    for name in (*names, *sizes) or SETTINGS:
        one = name if name in SETTINGS else name.removesuffix("s")
        setting, default = SETTINGS[one], window if one == "window" else getattr(Case, one)
        several: dict[str, Any] = {} if one == name else {"nargs": "+", "action": "extend"}
        group.add_argument(
            *dict.fromkeys([_flag(name), _flag(one)]),
            type=setting.parse,
            metavar=setting.placeholder,
            help=setting.help + f" (default: {str(default).removesuffix('.0')})" * bool(default),
            **several,
        )


def add_output(parser: argparse.ArgumentParser, rows: str) -> None:
    group = parser.add_argument_group("output")
    form = group.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="an object, in the Python API's units")
    form.add_argument("--csv", action="store_true", help=rows)
    group.add_argument(
        "-o",
        "--output",
        type=_output,
        metavar="FILE",
        help="write there; .json and .csv choose the format",
    )


def reader_options(arguments: argparse.Namespace) -> dict[str, object]:
    return {n: value for n in READER if (value := getattr(arguments, n, None)) is not None}


def as_flags(message: object) -> str:
    """With each setting and each of the reader's options that it names spelled as a flag."""

    def flag(name: str, value: str | None) -> str | None:
        if name in _SPELLED_OTHERWISE:
            return _SPELLED_OTHERWISE[name]
        known = name in (*READER, *CONVENTIONS, "repair", "history", "differences") or (
            name in SETTINGS and value != "None"
        )
        return " ".join(filter(None, [_flag(name), value])) if known else None

    return respelled(message, flag)


def as_keys(message: object) -> str:
    """The same as keys of a workspace, for the commands that have no such flags."""

    def key(name: str, value: str | None) -> str | None:
        if name in _KEYS_OTHERWISE:
            return _KEYS_OTHERWISE[name]
        tables = dict.fromkeys(("history", "differences"), "holdings.")
        tables |= dict.fromkeys(CONVENTIONS, "holdings.conventions.")
        if name not in (*READER, *SETTINGS, *tables, "repair") or value in (None, "None"):
            return None
        text = str(value)
        given = text.split(",") if name in ("repair", "differences") else text
        spelled = text if _NUMBER.fullmatch(text) else json.dumps(given, ensure_ascii=False)
        return f"{tables.get(name, '')}{name} = {spelled}"

    return respelled(message, key)


def hint(error: InputError, arguments: argparse.Namespace) -> str:
    """The flag that would settle a refusal."""
    if error.option == "source" and getattr(arguments, "methods", None):
        return " Put it before --methods, which takes every word that follows."
    if error.option not in READER or not hasattr(arguments, error.option):
        return ""
    choices = " or ".join(map(repr, error.choices)) if len(error.choices) <= 5 else ""
    named = _flag(error.option) in as_flags(error)
    return "" if named and not choices else f" Use {_flag(error.option)} {choices}".rstrip() + "."


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _pair(text: str) -> tuple[str, str]:
    """Either side may be a ticker such as GC=F or EURUSD=X."""
    if match := re.fullmatch(r"(.+?(?:=[FX](?==))?)=(.+)", text):
        return match[1], match[2]
    raise argparse.ArgumentTypeError(f"write two names joined by =, not {text!r}")


def _output(text: str) -> str | None:
    """Standard output is written to, not replaced: it may be a log that is being appended to."""
    if text.lower().endswith((".xlsx", ".html")):
        raise argparse.ArgumentTypeError(
            "this command writes text, .csv or .json; for .xlsx or .html, use varcore report"
        )
    return None if text in ("-", "/dev/stdout", "/dev/fd/1") else os.path.expanduser(text)
