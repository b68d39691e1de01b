"""How kernels are compiled: by numba, on first use, cached on disk, without the GIL."""

import hashlib
import pickle
import re
import sys
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import serialize, types
from numba.core.registry import CPUDispatcher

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


def is_cached(function: Callable[..., Any]) -> bool | None:
    """Whether a kernel's machine code is on disk, for any arguments. None where it cannot be kept there."""
    files = getattr(getattr(function, "_cache", None), "_cache_file", None)
    return files.holds_any() if isinstance(files, _KernelFiles) else None


class _Kernel(CPUDispatcher):
    """A kernel as Python calls it. Other kernels call its twin, which spares the compiling of an entry for Python."""

    @cached_property
    def _numba_type_(self) -> Any:
        self._twin = _InnerKernel(self.py_func, targetoptions=self.targetoptions | {"no_cpython_wrapper": True})
        _cache_on_disk(self._twin, "inner")  # the type holds the twin only weakly
        return types.Dispatcher(self._twin)


class _InnerKernel(CPUDispatcher):
    """A kernel as other kernels call it. numba would compile it once more for each constant that it is given."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        plain = {name: types.unliteral(kind) for name, kind in kws.items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), plain)


def _compile(function: Function, **options: Any) -> Function:
    if getattr(numba.config, "DISABLE_JIT", False):
        return function
    options |= {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = _Kernel(function, targetoptions=options)
    _cache_on_disk(compiled, "entry")
    return cast(Function, compiled)


def _cache_on_disk(compiled: Any, role: str) -> None:
    try:
        compiled.enable_caching()
    except RuntimeError:  # numba found no folder
        return _say_uncached()
    theirs, function = getattr(getattr(compiled, "_cache", None), "_cache_file", None), compiled.py_func
    if not hasattr(theirs, "_source_stamp"):
        raise ImportError(
            f"numba {numba.__version__} keeps its cache in a way that Beachmark does not know, and might run stale "
            "code. Install the numba that Beachmark's constraints.txt names, or a later Beachmark."
        )
    name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}.{role}"
    stamp = f"{_stamp(function.__module__)} {numba.__version__}\n"
    compiled._cache._cache_file = _KernelFiles(Path(compiled._cache.cache_path), name, stamp.encode())
    return None


@dataclass(frozen=True)
class _KernelFiles:
    """A kernel's machine code on disk: one file for each signature and processor, which says itself what it holds.

    Stale machine code would be a wrong number that looks right, and numba's own files allow it in two ways. Their stamp
    does not cover the kernels that a kernel calls. And their index is written before the numbered file that it names,
    so a kill, or a second process, can leave it naming the code of an earlier source or of other arguments.
    """

    folder: Path
    name: str
    stamp: bytes

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        if not content.startswith(self.stamp):
            return None
        digest, code = content[len(self.stamp) :][:32], content[len(self.stamp) + 32 :]
        if digest != hashlib.sha256(code).digest():  # cut short by a power failure
            return None
        found, data = pickle.loads(code)
        return data if found == key else None

    def save(self, key: Any, data: Any) -> None:
        code, draft = serialize.dumps((key, data)), self.folder / f"{uuid.uuid4().hex[:16]}.tmp"
        try:
            draft.write_bytes(self.stamp + hashlib.sha256(code).digest() + code)
            draft.replace(self._path(key))
        except OSError:  # the disk is full, or on Windows another process reads the file; the kernel runs all the same
            with suppress(OSError):
                draft.unlink()

    def holds_any(self) -> bool:
        for path in self.folder.glob(f"{self.name}.*.{sys.implementation.cache_tag}.nbc"):
            with suppress(OSError), path.open("rb") as file:
                if file.readline() == self.stamp:
                    return True
        return False

    def _path(self, key: Any) -> Path:
        digest = hashlib.sha256(repr(key[:2]).encode()).hexdigest()[:12]
        return self.folder / f"{self.name}.{digest}.{sys.implementation.cache_tag}.nbc"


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
