"""Dates and times that a user gives as an option or an argument."""

from datetime import date, datetime

from pipeline.errors import InputError
from pipeline.units import to_us


def given_time(moment: str | date | None, option: str) -> int | None:
    """The time in microseconds, in UTC unless it names an offset. `option` is its name in an error."""
    if moment is None:
        return None
    try:
        return to_us(datetime.fromisoformat(str(moment)))
    except ValueError:
        raise InputError(f"{option}: {moment!r} is not a date. Write it as 2024-03-01 or 2024-03-01T12:00Z.") from None
