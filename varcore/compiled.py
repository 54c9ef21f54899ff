"""Compilation settings shared by every numba kernel.

Numba is slow to import, so nothing here touches it until a kernel or a callback is first used.
"""

import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

from varcore.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise; NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
}
_unregistered: list[Callable[[], object]] = []
_setting_up = threading.RLock()


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._compiled: Any = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._compiled is None:
            with _setting_up:
                self._compiled = self._compiled or self._set_up()
        return self._compiled(*arguments, **named)

    def _set_up(self) -> Any:
        import numba

        _register_all()
        options = {**_OPTIONS, "nogil": True, "no_cfunc_wrapper": True}
        compiled = numba.njit(**options)(self._function)
        compiled._cache = KernelCache(self._function)
        return compiled


def kernel(function: Function) -> Function:
    """For Python to call. Compiled on first use and kept on disk; it releases the GIL."""
    return cast(Function, _Kernel(function))


def callback(function: Function, signature: str, *parts: Callable[..., Any]) -> Function:
    """Compile now, to a function that kernels take as an argument. It may not allocate.

    A kernel is then compiled once for all its callbacks. `parts` are functions from other packages
    that this one inlines, so that a change in them renews the cache.
    """
    with _setting_up:
        from numba.core.ccallback import CFunc
        from numba.core.sigutils import normalize_signature

        _register_all()
    compiled: Any = CFunc(function, normalize_signature(signature), {}, {**_OPTIONS, "_nrt": False})
    compiled._cache = KernelCache(function, *parts)
    compiled.compile()
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A scalar function that kernels inline, so that the loops around it vectorise."""
    return _part(function, fastmath={"contract"}, forceinline=True)


def subroutine(function: Function) -> Function:
    """A part of a kernel. It may not allocate, which spares it all reference counting."""
    return _part(function)


def before_compiling(register: Callable[[], object]) -> None:
    """Call this once, before anything more is compiled. It may import numba and extend it."""
    _unregistered.append(register)


def _part(function: Function, **changes: Any) -> Function:
    def register() -> None:
        from numba.extending import register_jitable

        register_jitable(no_cfunc_wrapper=True, **{**_OPTIONS, "_nrt": False, **changes})(function)

    before_compiling(register)
    return function


def _register_all() -> None:
    with _setting_up:
        while _unregistered:
            _unregistered[0]()
            del _unregistered[0]  # only now, since an import can be interrupted
