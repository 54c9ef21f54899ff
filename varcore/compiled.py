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
from numba.core.ccallback import CFunc
from numba.extending import register_jitable
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise; NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
}
_numba_settings: Any = numba.config
_cache_setting = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code on disk."""
    compiled = numba.njit(**{**_OPTIONS, "nogil": True, "no_cfunc_wrapper": True})(function)
    _keep_on_disk(compiled, function)
    return cast(Function, compiled)


def callback(function: Function, signature: Any, *parts: Callable[..., Any]) -> Function:
    """Compile now, to a function that kernels take as an argument. It may not allocate.

    A kernel is then compiled once for all its callbacks. `parts` are functions from other packages
    that this one inlines, so that a change in them renews the cache.
    """
    options = {**_OPTIONS, "_nrt": False}
    compiled = CFunc(function, (signature.args, signature.return_type), {}, options)
    _keep_on_disk(compiled, function, *parts)
    compiled.compile()
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A scalar function that kernels inline, so that the loops around it vectorise."""
    options = {**_OPTIONS, "fastmath": {"contract"}, "forceinline": True, "_nrt": False}
    return cast(Function, register_jitable(no_cfunc_wrapper=True, **options)(function))


def subroutine(function: Function) -> Function:
    """A part of a kernel. It may not allocate, which spares it all reference counting."""
    options = {**_OPTIONS, "_nrt": False}
    return cast(Function, register_jitable(no_cfunc_wrapper=True, **options)(function))


def _keep_on_disk(compiled: Any, *functions: Callable[..., Any]) -> None:
    packages = sorted({Path(inspect.getfile(function)).parent for function in functions})
    root = os.environ.get("VARCORE_KERNEL_CACHE") or user_cache_path("varcore", False) / "kernels"
    with _cache_setting:
        previous = _numba_settings.CACHE_DIR
        _numba_settings.CACHE_DIR = str(Path(root) / _digest(*packages))
        try:
            compiled.enable_caching()
        except RuntimeError:
            pass  # No folder is writable: each process compiles for itself.
        finally:
            _numba_settings.CACHE_DIR = previous


@cache
def _digest(*packages: Path) -> str:
    """Numba notices a change in a kernel's own file only, so the cache is keyed on its package."""
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for package in packages:
        for source in sorted(package.glob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
