"""The `varcore` command.

Each command is a module with `register(commands)`, which adds its parser and sets `run` to a
function from the parsed arguments to an exit code. That function imports the engine, not the
module, so that `--help` answers at once.
"""

import argparse
import sys
from collections.abc import Sequence

from varcore import __version__
from varcore.cli import forecast, serve
from varcore.errors import InputError

EXIT_ERROR = 2  # as argparse uses for a bad flag
EXIT_INTERRUPTED = 130

_COMMANDS = (forecast,)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="varcore",
        description="Value-at-Risk forecasts and backtests. With no command, opens the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"varcore {__version__}")
    serve.register(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in _COMMANDS:
        command.register(commands)
    arguments = parser.parse_args(argv)
    try:
        return arguments.run(arguments)
    except InputError as error:
        print(f"varcore: {error}", file=sys.stderr)
        return EXIT_ERROR
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
