"""Set up a virtual environment beside this file, then open the dashboard or run the tests.

python run.py                 the dashboard; further arguments go to the varcore command
python run.py test            the tests, but for the slow ones; `test --all` runs those too
python run.py test ARGS       pytest with these arguments
"""

import hashlib
import os
import platform
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
IN_PARALLEL = ("-n", "auto", "--maxprocesses", "4", "--dist", "loadgroup")
# Without this, an Intel Mac would try to build the newest numba, and LLVM for it.
PIP_OPTIONS = ("--quiet", "--disable-pip-version-check", "--prefer-binary")
INTEL_MAC = " On an Intel Mac, use Python 3.11 to 3.13: numba has no wheel for a later one."
TEST_REQUIREMENTS = ("requirements/test.txt", "requirements/cluster.txt")


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"varcore needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] != ["test"]:
        install("requirements.txt")
        return python("-m", "varcore", *arguments)
    install("requirements.txt", *TEST_REQUIREMENTS)
    everything = arguments[1:] == ["--all"]
    if len(arguments) > 1 and not everything:
        return python("-m", "pytest", *arguments[1:], folder=ROOT)
    chosen = () if everything else ("-m", "not slow")
    # Compiling first spares each test process from doing it again.
    return python("-m", "varcore.methods.precompile") or python(
        "-m", "pytest", *chosen, *IN_PARALLEL, folder=ROOT
    )


def install(*lists: str) -> None:
    """Install those requirement files, unless this very content was installed before."""
    record = ENVIRONMENT / "installed.txt"
    if not (record.exists() and PYTHON.exists()):
        create_environment()
        record.write_text("")
    installed = dict(line.split() for line in record.read_text().splitlines())
    wanted = {name: hashlib.sha256((ROOT / name).read_bytes()).hexdigest() for name in lists}
    if wanted.items() <= installed.items():
        return
    announce("Installing the dependencies. The first time, this takes a few minutes.")
    files = [word for name in lists for word in ("-r", str(ROOT / name))]
    if python("-m", "pip", "install", *PIP_OPTIONS, *files):
        advice = INTEL_MAC * ((sys.platform, platform.machine()) == ("darwin", "x86_64"))
        sys.exit(f"The installation failed: see pip's message above, then run this again.{advice}")
    record.write_text(
        "".join(f"{name} {digest}\n" for name, digest in (installed | wanted).items())
    )


def create_environment() -> None:
    if PYTHON.exists() and python("-m", "pip", "--version", quiet=True) == 0:
        return  # The user made one already.
    announce(f"Making a virtual environment in {ENVIRONMENT}")
    # One whose interpreter has gone cannot be mended.
    options = [] if PYTHON.exists() else ["--clear"]
    if subprocess.call([sys.executable, "-m", "venv", *options, str(ENVIRONMENT)]):
        sys.exit("That failed. On Debian or Ubuntu, install python3-venv and run this again.")


def python(*arguments: str, folder: "Path | None" = None, quiet: bool = False) -> int:
    """Run the environment's interpreter, with this checkout importable from any folder."""
    search = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    output = subprocess.DEVNULL if quiet else None
    process = subprocess.Popen(
        [str(PYTHON), *arguments],
        cwd=folder,
        env=dict(os.environ, PYTHONPATH=search),
        stdout=output,
        stderr=output,
    )
    signal.signal(signal.SIGTERM, lambda *_: process.terminate())
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue  # The child got the same Ctrl+C, and ends in its own way.


def announce(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
