"""Numbers and times as a reader sees them. A dash is a value that is not known."""

import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta

from markupsafe import Markup, escape

from pipeline.reliability.assessment import LIFE_CAP_YEARS
from pipeline.reliability.quantity_words import duration
from pipeline.units import YEAR_DAYS

UNKNOWN = "–"
NBSP = "\u00a0"


def fixed(value: float | None, decimals: int = 1) -> str:
    return UNKNOWN if value is None else f"{value:z,.{decimals}f}".replace("-", "−").replace(",", "\u202f")


def scientific(value: float | None, digits: int = 2) -> str:
    if value is None or value == 0 or not math.isfinite(value):
        return fixed(value, 0)
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return Markup(f"{mantissa}{NBSP}×{NBSP}10<sup>{int(exponent)}</sup>".replace("-", "−"))


def significant(value: float | None, digits: int = 3) -> str:
    """Plain where that is short, else with a power of ten."""
    if value is None or not 1e-3 <= abs(value) < 1e6:
        return scientific(value, digits)
    rounded = float(f"{value:.{digits - 1}e}")
    return fixed(value, max(digits - 1 - math.floor(math.log10(abs(rounded))), 0))


def probability(value: float | None) -> str:
    """Nobody knows a probability of 1e-40, and none is 0."""
    if value is not None and value < 1e-12:
        return Markup(f"&lt;{NBSP}10<sup>−12</sup>")
    return significant(value, 2) if value is not None and value >= 0.1 else scientific(value)


def life(years: float | None) -> str:
    if years is None:
        return UNKNOWN
    if years >= LIFE_CAP_YEARS:
        return f"≥{NBSP}{LIFE_CAP_YEARS:g}"
    return f"<{NBSP}0.1" if 0 < years < 0.05 else fixed(years)


def life_change(years: float) -> str:
    days = years * YEAR_DAYS
    if abs(days) < 0.5:
        return "0"
    return (f"{days:+.0f}{NBSP}d" if abs(years) < 1 else f"{years:+.1f}{NBSP}y").replace("-", "−")


def percent(share: float | None) -> str:
    """0 % and 100 % are kept for none and all."""
    if share is None:
        return UNKNOWN
    if 0 < share < 0.01 or 0.99 < share < 1 - 1e-9:
        return f"<{NBSP}0.1{NBSP}%" if share < 0.001 else f"{min(share * 100, 99.9):.1f}{NBSP}%"
    return f"{fixed(share * 100, 0)}{NBSP}%"


def day(time: str | None) -> str:
    return time[:10] if time else UNKNOWN


def last_day(end: str | None) -> str:
    """The last day of a period: one that ends at midnight has nothing of the day that begins."""
    return (datetime.fromisoformat(end) - timedelta(seconds=1)).date().isoformat() if end else UNKNOWN


def minute(time: str | None) -> str:
    return Markup("<time>{}</time> {}").format(time[:10], time[11:16]) if time else UNKNOWN


def counted(count: int, noun: str) -> str:
    return f"{fixed(count, 0)}{NBSP}{noun}{'' if count == 1 else 's'}"


def sentence(text: str) -> str:
    """A warning as a sentence, with plainer times, and what it has in backticks as code."""
    text = text[:1].upper() + text[1:] if re.match(r"[a-z]+[ :,]", text) else text
    text = text if text.endswith((".", "?", "!")) else f"{text}."
    html = re.sub(r"(?<= )(\d{4}-\d\d-\d\d)T(\d\d:\d\d):00Z(?=[ ,;:.])", r"<time>\1 \2</time>", str(escape(text)))
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", html))


FILTERS: dict[str, Callable[..., str]] = {
    "fixed": fixed,
    "whole": lambda value: fixed(value, 0),
    "hundredths": lambda value: fixed(value, 2),
    "millimetres": lambda value: f"{significant(value, 4)}{NBSP}mm",
    "scientific": scientific,
    "significant": significant,
    "probability": probability,
    "life": life,
    "life_change": life_change,
    "percent": percent,
    "day": day,
    "last_day": last_day,
    "minute": minute,
    "duration": duration,
    "counted": counted,
    "sentence": sentence,
}
