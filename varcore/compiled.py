"""Compilation settings and the disk cache shared by every numba kernel."""

import hashlib
import inspect
import os
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise; NaN and infinity keep their meaning.
_FAST_SUMS = {"reassoc", "contract", "nsz", "arcp"}
_cache_setting = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code on disk."""
    compiled = numba.njit(nogil=True, error_model="numpy", fastmath=_FAST_SUMS)(function)
    with _cache_setting:
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(_cache_folder(Path(inspect.getfile(function)).parent))
        try:
            compiled.enable_caching()
        except RuntimeError:
            pass  # No folder is writable: each process compiles for itself.
        finally:
            numba.config.CACHE_DIR = previous
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A scalar function that kernels inline, so that the loops around it vectorise."""
    options = {"error_model": "numpy", "fastmath": {"contract"}, "forceinline": True}
    return cast(Function, register_jitable(**options)(function))


def subroutine(function: Function) -> Function:
    """A part of a kernel. It may not allocate, which spares it all reference counting."""
    options = {"error_model": "numpy", "fastmath": _FAST_SUMS, "_nrt": False}
    return cast(Function, register_jitable(no_cfunc_wrapper=True, **options)(function))


@cache
def _cache_folder(package: Path) -> Path:
    """Numba notices a change in a kernel's own file only, so key on its whole package."""
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for source in sorted(package.glob("*.py")):
        digest.update(source.read_bytes())
    root = Path(os.environ.get("VARCORE_CACHE_DIR") or user_cache_path("varcore"))
    return root / "kernels" / digest.hexdigest()[:16]
