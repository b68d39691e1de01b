"""The numbers that loggers write where they have no value."""

from collections.abc import Sequence

import numpy as np

from connectors.settings.sources import ConditionSource, Source
from pipeline.arrays import Floats

CODES = (-999.0, -9999.0, 9999.0, -99999.0, 99999.0)
# Campbell's and HBM's overflows. A moment may well be so large, so they are values where others come near them.
_OVERFLOWS = (-6999.0, 6999.0, -7999.0, 7999.0, -999_999.0, 999_999.0, -1e6)

# Loggers also write the largest single-precision number, or 9.9e37, for an overload.
_ANY = (-1e30, 1e30)
# What nature allows. Fills of 99 and 999 lie outside. A nacelle may count up to three turns of cable twist.
_POSSIBLE = {
    "wind_speed": (0.0, 90.0),
    "wind_direction": (-360.0, 720.0),
    "yaw": (-1100.0, 1100.0),
    "wave_height": (0.0, 40.0),
    "wave_period": (0.0, 60.0),
    "wind_speed_sd": (0.0, 45.0),
    "power_sd": (0.0, 1e30),
}
_FURTHER_CODES = {
    "wind_speed": (99.0, 99.9),
    "wave_height": (99.0, 99.9, 999.0),
    "yaw": (999.0, 999.9, -999.9),
    "power": (-999.9, -999.99, -9999.9, 9999.9, -32768.0),
    "power_sd": (9999.9,),
    "nacelle_acceleration": (-999.9, -999.99, -9999.9, 9999.9, -32768.0),
}


def quantities(source: Source | None) -> dict[str, str]:
    """The quantity that each column of a SCADA or metocean source holds."""
    return {column: name for name, column in source.columns.items()} if isinstance(source, ConditionSource) else {}


def mark_missing(
    values: Floats, source: Source | None = None, columns: Sequence[str] = (), factors: Sequence[float] = ()
) -> Floats:
    """Turns missing-value codes and impossible values into NaN, in place, and returns `values`.

    `values` has a row for each of `columns`, named as in the settings. Only an exact match is a code, so a signal
    that passes through -999 loses that one sample at most, however the data was cut into files or messages.
    `factors` convert the rows to their units, after the codes are gone.
    """
    held = quantities(source)
    declared = source.missing_values if source else None
    for index, row in enumerate(np.atleast_2d(values) if values.size else ()):
        quantity = held.get(columns[index], "") if columns else ""
        codes = CODES + _FURTHER_CODES.get(quantity, ()) if declared is None else declared
        factor = factors[index] if factors else 1.0
        least, most = _POSSIBLE.get(quantity, _ANY)
        low, high = _mark_row(row, codes, least / factor, most / factor)
        for code in _OVERFLOWS if declared is None else ():
            if low <= code <= high and (found := row == code).any():
                near = np.abs(np.abs(row) - abs(code)) < 0.1 * abs(code)
                passed = not quantity and not np.isin(row[near], _OVERFLOWS).all()
                row[found] = code if passed else np.nan
        if factor != 1:
            row *= factor
    return values


def _mark_row(row: Floats, codes: tuple[float, ...], least: float, most: float) -> tuple[float, float]:
    """Returns the extremes that the row had."""
    low, high = float(np.fmin.reduce(row)), float(np.fmax.reduce(row))
    if low < least or high > most:
        row[(row < least) | (row > most)] = np.nan
    for code in codes:
        # A code such as -999.9 is another number once it has been stored in single precision.
        for stored in (code,) if code % 1 == 0 else (code, float(np.float32(code))):
            if low <= stored <= high:
                row[row == stored] = np.nan
    return low, high
