"""Quantities in words, for warnings and assumptions."""

from pipeline.units import YEAR_DAYS


def duration(years: float) -> str:
    """A length of time in the unit that suits it."""
    days = years * YEAR_DAYS
    for unit, size, least in (("year", YEAR_DAYS, 2), ("day", 1, 2), ("hour", 1 / 24, 2), ("minute", 1 / 1440, 1)):
        if round(days / size, 1) >= least:
            amount = f"{days / size:.1f}".removesuffix(".0") if unit == "year" else f"{days / size:.0f}"
            return f"{amount} {unit}{'s' * (amount != '1')}"
    return "less than a minute"


def percent(share: float) -> str:
    return "under 0.1 %" if share < 0.001 else f"{100 * share:.{int(share < 0.095)}f} %"
