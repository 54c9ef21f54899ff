"""The `varcore` command.

Each command is a module with `register(commands)`, which adds its parser and sets `run` to a
function from the parsed arguments to an exit code. That function imports the engine, not the
module, so that `--help` answers at once.
"""

import argparse
import traceback
from collections.abc import Sequence
from importlib import import_module

from varcore.cli import flags, serve
from varcore.cli.output import printable
from varcore.cli.streams import replace_closed, write_error
from varcore.errors import InputError
from varcore.version import __version__

EXIT_INTERRUPTED = 130

# In the order of the help.
_COMMANDS = (
    "forecast backtest compare fit evaluate report monitor history batch describe methods study"
)


def main(argv: Sequence[str] | None = None) -> int:
    replace_closed()
    parser = argparse.ArgumentParser(
        prog="varcore",
        description="Value-at-Risk forecasts and backtests. With no command, opens the dashboard.",
        epilog="Each command has examples in its own --help.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"varcore {__version__}")
    serve.register(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in _COMMANDS.split():
        import_module(f"varcore.cli.{command}").register(commands)
    arguments = parser.parse_args(argv)
    try:
        return arguments.run(arguments)
    except InputError as error:
        write_error(printable(f"varcore: {flags.as_flags(error)}{flags.hint(error, arguments)}"))
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except Exception:
        write_error(
            f"{traceback.format_exc()}varcore: this is a fault in varcore, not in the input."
        )
    return flags.EXIT_ERROR
