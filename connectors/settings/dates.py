"""Dates and times that a user gives as an option or an argument."""

from datetime import date, datetime

from pipeline.errors import InputError
from pipeline.units import to_us


def given_time(moment: str | date, option: str, kind: str = "date") -> int:
    """The time in microseconds, in UTC unless it names an offset. An error names the `option` and its `kind`."""
    try:
        return to_us(datetime.fromisoformat(str(moment)))
    except ValueError:
        raise InputError(
            f"{option}: {moment!r} is not a {kind}. Write it as 2024-03-01 or 2024-03-01T12:00Z."
        ) from None


def given_span(
    start: str | date | None, end: str | date | None, options: tuple[str, str]
) -> tuple[int | None, int | None]:
    """The times of two options, of which either may be left out."""
    first, last = options
    return None if start is None else given_time(start, first), None if end is None else given_time(end, last)
