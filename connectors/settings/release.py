"""The version of Beachmark that is running."""

from functools import cache
from importlib import metadata


@cache
def version() -> str:
    return metadata.version("beachmark")
