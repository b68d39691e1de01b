"""Linear algebra whose last digits do not depend on the number of cores, so that every worker stores the same."""

from collections.abc import Callable
from functools import cache, wraps
from threading import RLock
from typing import ParamSpec, TypeVar

from threadpoolctl import ThreadpoolController

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_LOCK = RLock()  # the limit is the whole process's
_controller = cache(ThreadpoolController)


def one_thread(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a function with BLAS held to one thread, which for matrices this small is also the quickest."""

    @wraps(function)
    def limited(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with _LOCK, _controller().limit(limits=1, user_api="blas"):
            return function(*args, **kwargs)

    return limited
