"""Compiled code on disk, in a file per function and signature.

Numba's own cache fails on a damaged file or a full disk, ignores a folder that it cannot write, and
misses a change in any file but the kernel's. Here the worst that can happen is a new compilation.
"""

import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache:
    """Takes the place of a numba function's cache. `parts` are others that it inlines."""

    def __init__(self, function: Callable[..., Any], *parts: Callable[..., Any]) -> None:
        self._function = function
        self._sources = _digest(*sorted({_package(each) for each in (function, *parts)}))
        usual = user_cache_path("varcore", appauthor=False) / "kernels"
        self.cache_path = Path(os.environ.get("VARCORE_KERNEL_CACHE") or usual)
        self._folders = (self.cache_path, _package(function) / "__pycache__")

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        context.refresh()
        for folder in self._folders:
            with suppress(Exception):
                content = (folder / self._name(signature, context)).read_bytes()
                seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
                if seal == hashlib.sha256(code).digest():  # damaged machine code would crash
                    return CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        from numba.core.serialize import dumps

        if result.library.has_dynamic_globals:
            return  # it holds addresses of this process
        for folder in self._folders:
            with suppress(Exception):
                code = dumps(result._reduce())
                path = folder / self._name(signature, result.target_context)
                _write(path, hashlib.sha256(code).digest() + code)
                return

    def _name(self, signature: Any, context: Any) -> Path:
        import numba
        from numba.core.serialize import dumps

        function = self._function
        processor, python = context.codegen().magic_tuple(), sys.implementation.cache_tag
        key = (function.__module__, signature, processor, python, numba.__version__)
        enclosed = dumps(tuple(cell.cell_contents for cell in function.__closure__ or ()))
        digest = hashlib.sha256(repr(key).encode() + enclosed).hexdigest()
        return Path(self._sources, f"{function.__name__}-{digest[:24]}.bin")


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(4).hex()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _package(function: Callable[..., Any]) -> Path:
    return Path(inspect.getfile(function)).parent


@cache
def _digest(*packages: Path) -> str:
    digest = hashlib.sha256(Path(__file__).with_name("compiled.py").read_bytes())
    for package in packages:
        for source in sorted(package.glob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
