"""The start and the sampling step among a logger's settings: lines above a table, attributes or scalars."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from connectors.readers.column_names import key_of
from connectors.readers.text.header import kind_of
from connectors.readers.units import seconds_in

_START = re.compile(
    r"t0|(?:recording|measurement|acquisition|trigger)?(?:start(?:ed)?|begin)(?:at|date|time|datetime|date/time|zeit)?"
    r"(?:utc)?|triggertime|date/?time|messbeginn"
)
_RATE = re.compile(r"fs|(?:sampl(?:e|ing)|scan|data)?rate(?:hz)?|sampl(?:e|ing)frequency(?:hz)?|abtastrate|messrate")
_STEP = re.compile(r"dt|delta[xt]|(?:sampl(?:e|ing)|scan|time)(?:interval|period|step)")
_HERTZ = {"": 1.0, "hz": 1.0, "s/s": 1.0, "sps": 1.0, "1/s": 1.0, "khz": 1e3, "ks/s": 1e3}
_LINE = re.compile(r"""[\s#%!/"]*([^\W\d_][^\d:=,;\t"]*0?)["\s]*[:=,;\t][\s:=,;"]*([^\t;"]+)""")
_QUANTITY = re.compile(r"(\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?)\s*([^\s,]*)")

Entry = tuple[str, Any]


def entries_of(lines: Iterable[str]) -> list[Entry]:
    """The name and first value of each line such as `Sample rate: 50 Hz` or `T0 =14.03.2024 10:00:00`."""
    return [(found[1], found[2].strip(" ,\r")) for line in lines if (found := _LINE.match(line[:300]))]


def start_among(entries: Iterable[Entry]) -> str | None:
    """The stamp that is named as a start, or else the last date and time of day that are named as such."""
    date = clock = None
    for name, value in entries:
        if not isinstance(value, str | np.datetime64):
            continue
        key, text = key_of(name), str(value)
        if kind_of(text) == "text":  # the cells of a comma-separated line
            text = text.partition(",")[0]
        kind = kind_of(text)
        if kind == "stamp" and _START.fullmatch(key):
            return text + "Z" * ("utc" in name.lower() and text[-1].isdigit() and "+" not in text)
        if kind == "date" and key in ("date", "datum", "startdate"):
            date = text
        if kind == "clock" and key in ("time", "zeit", "uhrzeit", "starttime", "startzeit"):
            clock = text
    return f"{date} {clock}" if date and clock else None


def step_among(entries: Iterable[Entry]) -> float | None:
    """The seconds between samples, if the entries that give a rate or a step agree on it."""
    steps = []
    for name, value in entries:
        key = key_of(name)
        if not (_RATE.fullmatch(key) or _STEP.fullmatch(key)) or not (found := _QUANTITY.match(str(value))):
            continue
        number = float(found[1].replace(",", "."))
        unit = found[2] or "".join(re.findall(r"[\[(](.*)[\])]", name))
        factor = _HERTZ.get(unit.lower()) if _RATE.fullmatch(key) else seconds_in("", unit or "s")
        if factor and 0 < number < math.inf:
            steps.append(1 / (number * factor) if _RATE.fullmatch(key) else number * factor)
    return steps[0] if steps and max(steps) < 1.01 * min(steps) else None
