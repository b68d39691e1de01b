"""The libraries that only some users need, and that are installed as extras."""

from importlib import import_module
from types import ModuleType

from pipeline.errors import InputError


def how_to_install(extra: str) -> str:
    return f'the extra "{extra}": pip install "beachmark[{extra}]"'


def import_extra(module: str, extra: str, file_kind: str) -> ModuleType:
    """The library, or a refusal that names the extra which brings it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"{file_kind}, which needs {how_to_install(extra)}.") from None
