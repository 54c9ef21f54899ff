"""Run the engine's tests on the newest Python here, which also gets the newest libraries."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENGINE = ("data", "methods", "validation", "forecasting", "portfolio")
_VERSION = "import sys; print(*sys.version_info[:2], sys.version_info.releaselevel)"


def newer_pythons() -> list[Path]:
    """On the PATH and those of pyenv and uv, newest first."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [
        *map(Path, os.get_exec_path()),
        *pyenv.glob("versions/3.*/bin"),
        *Path.home().glob(".local/share/uv/python/cpython-*/bin"),
    ]
    found = {}
    for python in (python for folder in folders for python in folder.glob("python3.[1-9][0-9]")):
        answer = subprocess.run([python, "-c", _VERSION], capture_output=True, text=True)
        *version, level = answer.stdout.split() or [""]
        if level == "final" and tuple(map(int, version)) > sys.version_info[:2]:
            found[tuple(map(int, version))] = python
    return [found[version] for version in sorted(found, reverse=True)]


def installs(python: Path, folder: Path) -> bool:
    lists = ("-r", "requirements.txt", "-r", "requirements/test.txt")
    options = ("--quiet", "--disable-pip-version-check", "--only-binary", "numba,llvmlite,scipy")
    return not (
        subprocess.call([python, "-m", "venv", "--clear", folder])
        or subprocess.call([folder / "bin/pip", "install", *options, *lists], cwd=ROOT)
    )


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        for python in newer_pythons():
            if not installs(python, Path(name)):
                print(f"The dependencies cannot be installed for {python} yet.", flush=True)
                continue
            command = [Path(name, "bin/python"), "-m", "pytest", "-n", "2", "-m", "not slow"]
            strict = ["-o", r"filterwarnings=error::DeprecationWarning:varcore\."]
            return subprocess.call([*command, *strict, *(f"tests/{x}" for x in ENGINE)], cwd=ROOT)
    print(f"No usable Python here is newer than {sys.version.split()[0]}, which has been tested.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
