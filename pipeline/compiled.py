"""How kernels are compiled: by numba, on first use, cached on disk, without the GIL."""

import hashlib
import re
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# An installed Beachmark has this package inside its own.
_PACKAGE = __name__.rpartition(".")[0]
_ROOT = Path(__file__).parents[__name__.count(".")]
_IMPORT = re.compile(rf"^from ({re.escape(_PACKAGE)}[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function. Division by zero gives inf or NaN, as in numpy."""
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """Compile a small function into each kernel that calls it."""
    return _compile(function, forceinline=True)


def borrowing_kernel(function: Function) -> Function:
    """Compile a function that allocates no array, without the atomic reference counting that would slow its loops."""
    return _compile(function, _nrt=False)


def summing_kernel(function: Function) -> Function:
    """Compile a function whose sums may be reordered, so that its loops use vector instructions."""
    return _compile(function, fastmath={"reassoc", "nsz"})


def _compile(function: Function, **options: Any) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        _cache_on_disk(compiled, function.__module__)
    return cast(Function, compiled)


def _cache_on_disk(compiled: Any, module: str) -> None:
    """numba drops a cached kernel when its own file changes, but not when a kernel that it calls does.

    Stale machine code would be a wrong number that looks right, so numba's private stamp is replaced by one that
    covers the imports too.
    """
    try:
        compiled.enable_caching()
    except RuntimeError:  # numba found no folder
        return _say_uncached()
    index = getattr(getattr(compiled, "_cache", None), "_cache_file", None)
    if index is None or not hasattr(index, "_source_stamp"):
        raise ImportError(
            f"numba {numba.__version__} keeps its cache in a way that Beachmark does not know, and might run stale "
            "code. Install the numba that Beachmark's constraints.txt names, or a later Beachmark."
        )
    index._source_stamp = _stamp(module)
    return None


@cache
def _say_uncached() -> None:
    text = "no folder can be written to keep compiled code, so every run compiles again. Set NUMBA_CACHE_DIR to one."
    warnings.warn(f"Beachmark: {text}", RuntimeWarning, stacklevel=1)


@cache
def _stamp(module: str) -> str:
    """A digest of a module's source and of all that it imports from the pipeline."""
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting.extend(_imports(name))
    return hashlib.sha256("".join(_source(name) for name in sorted(found)).encode()).hexdigest()


@cache
def _imports(module: str) -> list[str]:
    names = []
    for package, members in _IMPORT.findall(_source(module)):
        names += [package, *(f"{package}.{member}" for member in re.findall(r"\w+", members))]
    return names


@cache
def _source(module: str) -> str:
    stem = _ROOT.joinpath(*module.split("."))
    paths = (stem.with_suffix(".py"), stem / "__init__.py")
    return next((path.read_text(encoding="utf-8") for path in paths if path.is_file()), "")
