"""The flags that commands share."""

import argparse
from typing import TYPE_CHECKING

import varcore
from varcore.errors import InputError

if TYPE_CHECKING:
    from varcore.data.prices import Prices


def add_source(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="a file, sample:sp500 or yahoo:PETR4.SA")
    parser.add_argument("--asset", metavar="NAME", help="which one, if the source holds several")


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method", metavar="M", help="name[:key=value,...] (default: as in the dashboard)"
    )
    parser.add_argument("--level", type=float, default=0.99, metavar="L", help="(default: 0.99)")
    parser.add_argument(
        "--horizon", type=int, default=1, metavar="H", help="periods ahead (default: 1)"
    )


def chosen_method(arguments: argparse.Namespace) -> str:
    from varcore.methods.registry import DEFAULT_METHOD

    return DEFAULT_METHOD if arguments.method is None else arguments.method


def chosen_asset(arguments: argparse.Namespace) -> "Prices":
    prices = varcore.load(arguments.source)
    if arguments.asset is not None:
        return prices.select(arguments.asset)
    if len(prices.assets) > 1:
        from varcore.data.wording import listed

        raise InputError(f"The source holds {listed(prices.assets, 12)}. Choose one with --asset.")
    return prices
