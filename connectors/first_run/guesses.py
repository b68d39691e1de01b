"""What the columns of a sample file probably are, by their names and units."""

import re

from connectors.readers.column_names import key_of
from connectors.readers.survey import Survey
from connectors.readers.units import load_unit

MOMENT_UNITS = ("kNm", "Nm", "MNm")
GAUGE_UNITS = ("microstrain", "strain", "MPa")

_QUANTITIES = {
    "wind_speed": r"^ws(avg|mean|\d.*)?$|windspeed|wspd|windspd|^u?wind(\d+m)?(avg|mean)?$"
    r"|^spd\d|windgeschw|windvxi|wind1velx",
    "wind_direction": r"^w[ad](avg|mean)?$|wind(abs)?dir|^wdir|^dir(\d.*|ection)?$|windricht",
    "yaw": r"^ya(avg|mean)?$|^(nac)?yaw(angle|position|pos|deg|avg|mean)*$|nacelle(pos|dir|angle)|gondelpos",
    "power": r"^p(avg|mean|kw)?$|^(active|gen|grid)?(power|pwr)(avg|mean|kw)*$|^(wirk)?leistung",
    "wave_height": r"^(hs|hm0|vhm0|swh|wvht|wavehs|wavehm0)m?$|waveheight",
    "wave_period": r"^(tp|dpd|vtpk|pp1d|wavetp)s?$|(wave|peak)period",
}
_DEVIATION = re.compile(r"standarddeviation|(standard|std)?abw(eichung)?|st(an)?d?dev|std|sigma|^sd|sd$")
_EXTREME = re.compile(r"max|min$|gust")
_NOT_A_MEAN = re.compile(rf"{_EXTREME.pattern}|dev|{_DEVIATION.pattern}")
_NACELLE_ACCELERATION = re.compile(r"(nac|tower|twr|gondel|turm).*(acc|vib|beschl)|(acc|vib).*(nac|tower)")
_NOT_A_GAUGE = re.compile(r"temp|record|line|index|^n[or]$|sample|count|status|batt|acc|^unnamed|^id$")
_LIKE_A_GAUGE = re.compile(r"^(g|s|e|sg|dms|eps)\d|strain|gauge|gage|stress")
_TOWER_MOMENT = re.compile(r"twrbsm[xy]t|reactm[xy]ss|^m[xy](knm|nm|mnm)?$|^(tb|towerbase).*(foreaft|sideside|m[xy])")


def columns_for(quantity: str, sample: Survey) -> list[str]:
    """The columns whose names speak of the quantity. A deviation is named as its mean is, with a word such as std."""
    keys = {name: key_of(name).replace("-", "").replace(".", "") for name in sample.units}
    if quantity == "nacelle_acceleration":
        return [name for name, key in keys.items() if _NACELLE_ACCELERATION.search(key) and not _EXTREME.search(key)]
    if quantity.endswith("_sd"):
        quantity = quantity.removesuffix("_sd")
        keys = {name: _DEVIATION.sub("", key) for name, key in keys.items() if _DEVIATION.search(key)}
    return [name for name, key in keys.items() if re.search(_QUANTITIES[quantity], key) and not _NOT_A_MEAN.search(key)]


def kind_of_data(sample: Survey) -> str:
    """Strain is sampled at least once a second. At just that rate, SCADA shows by its wind."""
    if "rate_hz" in sample.unknown or (sample.step_s and sample.step_s < 0.9):
        return "strain"
    if columns_for("wave_height", sample):
        return "metocean"
    has_loads = any(load_unit(unit) in GAUGE_UNITS for unit in sample.units.values())
    return "strain" if (sample.step_s or 1) < 2 and (has_loads or not columns_for("wind_speed", sample)) else "scada"


def load_columns(units: dict[str, str]) -> tuple[str, list[str]]:
    """`gauges` or `moments`, and the columns that may be such."""
    if declared := [name for name, unit in units.items() if load_unit(unit) in GAUGE_UNITS]:
        return "gauges", declared
    named = [name for name in units if _TOWER_MOMENT.search(key_of(name))]
    if moments := named or [name for name, unit in units.items() if load_unit(unit) in MOMENT_UNITS]:
        return "moments", moments
    conditions = re.compile("|".join(_QUANTITIES.values()))
    others = [name for name in units if not _NOT_A_GAUGE.search(key := key_of(name)) and not conditions.search(key)]
    return "gauges", [name for name in others if _LIKE_A_GAUGE.search(key_of(name))] or others
