"""How kernels are compiled and cached."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core.caching import FunctionCache
from numba.core.codegen import get_host_cpu_features
from numba.core.runtime import rtsys

from trptw_cp.problem.kernels.storage import CheckedFiles, private_folder

Function = TypeVar("Function", bound=Callable[..., Any])
_njit: Any = numba.njit  # its annotations leave out options that it accepts

# Without Numba's runtime a kernel cannot allocate, and in return no array is reference-counted. That makes named
# tuples of arrays free to pass around, and about halves the compilation.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# Numba compiles a function again for each width of integer that it is called with, and its `int` does not widen.
wide = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """An entry point, called from Python. It releases the GIL, and is cached on disk."""
    folder = cache_folder(room_of(function))
    if folder is None:
        return cast(Function, _njit(**_OPTIONS)(function))
    # Numba reads the folder when a function is decorated, so the user's own functions are not affected.
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        compiled = _njit(cache=True, **_OPTIONS)(function)
        if hasattr(FunctionCache, "_load_overload"):
            compiled._cache = _QuickCache(function, folder)
        return cast(Function, compiled)
    finally:
        config.CACHE_DIR = users_folder


class _QuickCache(FunctionCache):
    """Loads machine code without first importing the rest of Numba's compiler, which takes a third of a second."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        super().__init__(function)
        # The folder's name vouches for the sources, so every copy of them shares it, whatever its path and date.
        self._cache_file = CheckedFiles(str(folder), self._impl.filename_base, 0)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except OSError:
            return None  # Numba then compiles the kernel


def step(function: Function) -> Function:
    """A part of a kernel, called only from compiled code."""
    return cast(Function, _njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A small `step` in a hot loop, which LLVM must inline."""
    return cast(Function, _njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def room_of(function: Callable[..., Any]) -> str:
    """The package that holds the function, such as "search"."""
    return function.__module__.split(".")[1]


@cache
def cache_folder(room: str = "*") -> Path | None:
    """A writable folder for this exact version of the kernels, of one room or of all, or None if there is none.

    Numba notices a change only in a function's own file, not in those it calls, so the name covers every source
    that they can call.
    """
    here = Path(__file__).resolve().parents[2]
    digest = hashlib.sha256(f"{numba.__version__} {os.environ.get('NUMBA_BOUNDSCHECK')}".encode())
    digest.update(_processor().encode())
    sources = {source for part in ("problem", room) for source in here.glob(f"{part}/kernels/*.py")}
    for source in [*sorted(sources), here / "problem" / "problem.py", here / "problem" / "rich.py"]:
        digest.update(source.read_bytes())
    return private_folder(f"kernels-{digest.hexdigest()[:16]}")


def _processor() -> str:
    """What Numba compiles for. Machines that share a home folder or an image may differ in it."""
    config: Any = numba.config
    name = llvm.get_host_cpu_name() if config.CPU_NAME is None else config.CPU_NAME
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return f"{llvm.get_process_triple()} {name} {features}"
