"""The units that files declare, held against the settings."""

import math
import re
import unicodedata
from collections.abc import Container
from functools import lru_cache

from connectors.readers.findings import CONVERTED, Findings
from connectors.readers.missing_values import quantities
from connectors.settings.sources import Source, StrainSource
from pipeline.errors import InputError

# Each unit's spellings, as `plain_unit` leaves them.
_LOADS = {
    "microstrain": "microstrain microstrains ustrain ue uε um/m ueps uepsilon us ustr ust uin/in microepsilon 1e-6",
    "strain": "strain ε m/m mm/mm in/in",
    "MPa": "mpa n/mm2",
    "kNm": "knm",
    "Nm": "nm",
    "MNm": "mnm",
    "millistrain": "millistrain mm/m mε",
    "Pa": "pa n/m2",
    "kPa": "kpa kn/m2",
    "GPa": "gpa",
    "psi": "psi",
    "ksi": "ksi",
    "Nmm": "nmm",
    "kN": "kn",
    "N": "n",
    "MN": "mn",
    "mV/V": "mv/v",
    "V": "v volt volts",
    "mV": "mv",
}
_LOAD_NAMES = {spelling: name for name, spellings in _LOADS.items() for spelling in spellings.split()}
_SPEED = {
    **dict.fromkeys(("m/s", "m/sec", "ms-1", "mps", "metres/second", "meters/second"), 1.0),
    **dict.fromkeys(("km/h", "kmh", "kph", "km/hr", "kmph", "kmh-1"), 1 / 3.6),
    **dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), 1852 / 3600),
    "mph": 0.44704,
    "ft/s": 0.3048,
}
_ANGLE = {
    **dict.fromkeys(("deg", "degt", "degree", "degrees", "°", "grad"), 1.0),
    **dict.fromkeys(("degreet", "degreest", "degreetrue", "degreestrue"), 1.0),
    **dict.fromkeys(("rad", "radian", "radians"), 180 / math.pi),
}
_POWER = {"kw": 1.0, "w": 1e-3, "mw": 1e3}
_ACCELERATION = {
    **dict.fromkeys(("m/s2", "ms-2", "m/s/s", "m/sec2"), 1.0),
    **dict.fromkeys(("mm/s2", "mms-2", "mm/s/s", "mm/sec2"), 1e-3),
    "cm/s2": 0.01,
    "g": 9.80665,
    "mg": 9.80665e-3,
}
_CONDITIONS = {
    "wind_speed": ("m/s", _SPEED),
    "wind_direction": ("degrees", _ANGLE),
    "yaw": ("degrees", _ANGLE),
    "power": ("kW", _POWER),
    "wind_speed_sd": ("m/s", _SPEED),
    "power_sd": ("kW", _POWER),
    "nacelle_acceleration": ("m/s2", _ACCELERATION),
    "wave_height": (
        "m",
        {"m": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01, "mm": 1e-3, "ft": 0.3048, "feet": 0.3048},
    ),
    "wave_period": ("s", {"s": 1.0, "sec": 1.0, "seconds": 1.0}),
}
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), 86_400.0),
}
# Degrees Celsius are the value times the first number, plus the second.
_TEMPERATURES = {
    **dict.fromkeys(("°c", "degc", "c", "celsius", "celcius"), (1.0, 0.0)),
    **dict.fromkeys(("k", "kelvin"), (1.0, -273.15)),
    **dict.fromkeys(("°f", "degf", "fahrenheit"), (1 / 1.8, -32 / 1.8)),
}
_OTHERS = {"-", "%", "ts", "rn", "utc", "hz", "rpm", "hpa", "yr", "mo", "dy", "hr"}


@lru_cache(maxsize=1024)
def plain_unit(unit: str) -> str:
    """The unit without case, spaces and multiplication signs, and with u for micro."""
    unit = unicodedata.normalize("NFKC", unit).lower().replace("μ", "u").replace("ɛ", "ε")
    return re.sub(r"[\s·⋅*.^_\ufffd]|(?<=[a-z])-(?=[a-z])", "", unit)


def is_unit(text: str) -> bool:
    unit = plain_unit(text)
    known: tuple[Container[str], ...] = (
        _LOAD_NAMES,
        _SECONDS,
        _TEMPERATURES,
        _OTHERS,
        *(factors for _, factors in _CONDITIONS.values()),
    )
    return any(unit in group for group in known)


def _last_word(name: str) -> str:
    """Of ws_kmh or `Wind speed, mph`: people name a unit without brackets too."""
    _, *others = re.split(r"[\s_,]+", name.strip())
    return others[-1] if others else ""


def seconds_in(name: str, declared: str) -> float | None:
    """The unit of a column of elapsed time, where the file tells it."""
    word = declared or _last_word(name) or re.sub(r"^t(ime)?", "", name.lower())
    return _SECONDS.get(plain_unit(word))


def condition_unit(quantity: str) -> str:
    return _CONDITIONS[quantity][0]


def load_unit(declared: str) -> str | None:
    """The name of a declared unit of strain, stress, moment, force or voltage."""
    # In lower case alone, nm is a fibre-optic sensor's wavelength.
    return "nanometres" if declared.strip() == "nm" else _LOAD_NAMES.get(plain_unit(declared))


def unit_factor(declared: str, column: str, source: Source, findings: Findings) -> float:
    """What takes a column's values to the unit that the settings expect.

    Conditions have fixed units, and are converted to them. For strain the user has named a unit, and a file that
    declares another is refused: one of the two is wrong, and nothing tells which.
    """
    quantity = quantities(source).get(column)
    # A single letter, as in Power_W, may as well be a phase or a side.
    if (
        quantity
        and not declared
        and len(word := _last_word(column)) > 1
        and plain_unit(word) in _CONDITIONS[quantity][1]
    ):
        declared = word
    if source.ignore_file_units or plain_unit(declared) in ("", "-"):
        return 1.0
    if unit_zero(declared, source):
        findings.note(f"column {column!r}{CONVERTED}{declared} to °C")
        return _TEMPERATURES[plain_unit(declared)][0]
    if isinstance(source, StrainSource):
        _hold_against_settings(declared, column, source, findings)
    elif quantity:
        ours, factors = _CONDITIONS[quantity]
        factor = factors.get(plain_unit(declared))
        if factor is None:
            findings.note(f"column {column!r} is declared in {declared!r}, and was taken as {ours}")
        elif factor != 1:
            findings.note(f"column {column!r}{CONVERTED}{declared} to {ours}")
        return factor or 1.0
    return 1.0


def unit_zero(declared: str, source: Source) -> float:
    """What is added after the factor, for a temperature among the strain."""
    is_converted = isinstance(source, StrainSource) and not source.ignore_file_units
    return _TEMPERATURES.get(plain_unit(declared), (1.0, 0.0))[1] if is_converted else 0.0


def _hold_against_settings(declared: str, column: str, source: StrainSource, findings: Findings) -> None:
    unit = load_unit(declared)
    if unit is None and plain_unit(declared) not in _TEMPERATURES:
        findings.note(f"column {column!r} is declared in {declared!r}, and was taken as {source.unit}")
    elif unit not in (None, source.unit):
        raise InputError(
            f'column {column!r} is declared in {declared!r}, but the settings say unit = "{source.unit}". Mend the '
            "setting or, if the file's label is wrong, set ignore_file_units = true."
        )
