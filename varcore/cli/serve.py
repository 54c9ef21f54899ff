"""`varcore` alone: serve the dashboard."""

import argparse
import os
import runpy
import socket
import sys

from varcore.errors import InputError
from varcore.locations import DASHBOARD, DESK_VARIABLE

_USUAL_PORTS = range(8501, 8601)


def register(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=int,
        metavar="N",
        help="the dashboard's port (default: 8501, or the next free)",
    )
    parser.add_argument(
        "--address",
        default="localhost",
        help="where the dashboard listens (default: localhost, which only this machine can reach)",
    )
    parser.add_argument(
        "--desk",
        metavar="FILE",
        help="keep the Monitor's portfolios and their record there, for all who may enter",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    port = free_port(arguments.address, arguments.port)
    if arguments.desk is not None:
        from varcore.desk.database import Database

        os.environ[DESK_VARIABLE] = str(Database(arguments.desk).path)
    print(f"The dashboard is at http://{arguments.address}:{port}  (Ctrl+C stops it)", flush=True)
    # Streamlit finds the theme and the server's settings beside app.py.
    sys.argv = ["streamlit", "run", str(DASHBOARD / "app.py"), "--logger.hideWelcomeMessage=true"]
    sys.argv += [f"--server.address={arguments.address}", f"--server.port={port}"]
    runpy.run_module("streamlit", run_name="__main__")
    return 0


def free_port(address: str, wanted: int | None) -> int:
    if wanted is not None and not 1 <= wanted <= 65535:
        raise InputError(f"The port must be from 1 to 65535, not {wanted}.")
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            socket.create_server((address, port), family=family).close()
        except OSError as error:
            cause = str(error.strerror).partition(" (")[0]
        else:
            return port
    raise InputError(
        f"Cannot listen on {address}:{port}. {cause}. Choose another with --port or --address."
    )
