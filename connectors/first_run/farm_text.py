"""The text of a new farm file. What no file can tell is written as FILL IN, which validation refuses."""

import json
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

from connectors.first_run.guesses import GAUGE_UNITS, MOMENT_UNITS, columns_for, load_columns
from connectors.first_run.patterns import pattern_for
from connectors.readers.survey import Survey
from connectors.readers.units import load_unit
from connectors.settings.sources import FILL_IN

_OPEN = f'"{FILL_IN}"'
_MOST_GAUGES = 8  # more are of several rings, and the user must choose
_QUESTIONS = {
    "timezone": 'the stamps carry no offset: "UTC", "Europe/Berlin" or "+01:00"',
    "date_order": 'the dates could be "day-first" or "month-first"',
    "decimal": 'which mark is the decimal one in 1,234 or 1.234: "," or "."',
    "start": "when the file's time was zero, as in 2024-01-01T00:00:00Z",
    "rate_hz": "the file has no time column: its rows in a second",
    "time": 'the column of stamps, or ["Date", "Time"]',
    "point": "of the grid, as in { latitude = 54.0, longitude = 6.6 }",
}
_CONDITIONS = {
    "scada": {
        "wind_speed": "m/s",
        "wind_direction": "degrees",
        "yaw": "degrees",
        "power": "kW",
        "wind_speed_sd": "standard deviation, m/s",
        "power_sd": "standard deviation, kW",
        "nacelle_acceleration": "root mean square, m/s2",
    },
    "metocean": {"wave_height": "significant height, m", "wave_period": "peak period, s"},
}
_PURPOSES = {
    "scada": "SCADA ties damage to wind, which fills gaps and carries the forecast. Optional.",
    "metocean": "Waves from a buoy or a hindcast. Optional.",
}


def farm_text(folder: Path, samples: dict[str, list[Survey]]) -> str:
    """`samples` holds the surveyed files by kind of data."""
    ids = {name for group in samples.values() for sample in group for name in sample.turbines}
    turbine = ids.pop() if len(ids) == 1 and 0 < len(min(ids)) <= 60 else "T01"
    strain = samples.get("strain", [])
    units = {name: unit for sample in strain for name, unit in sample.units.items()}
    kind, columns = load_columns(units)
    sections = [
        [
            f"# Replace every {FILL_IN}: only you know these values, and nothing runs without them.",
            "# Numbers and dates take no quotes. Then run `beachmark check` on this file.",
            "# Paths are relative to this file. For many turbines, move what they share into [defaults].",
        ],
        [_key("name", _text(folder.resolve().name or "Wind farm")), 'store = "store"', 'dashboard = "dashboard"'],
        [
            "[[turbines]]",
            _key("id", _text(turbine)),
            _key("commissioned", _OPEN, "the day on which fatigue began, as in 2015-06-01"),
            _key("design_life_years", "25"),
        ],
        [*_source("strain", strain, folder), _unit([units[name] for name in columns], kind)],
        *(_conditions(name, samples.get(name, []), folder) for name in _CONDITIONS),
        _ring(kind, columns, list(units)),
        [
            "[[turbines.welds]]",
            'id = "W1"',
            'ring = "R1"',
            _key("curve", _OPEN, 'the S-N curve of the detail, as in "DNV-D-air"'),
            _key("scf", _OPEN, "stress concentration factor; 1 if there is none"),
            _key("dff", "1", "design fatigue factor"),
        ],
    ]
    return "\n\n".join("\n".join(section) for section in sections) + "\n"


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _texts(texts: Sequence[str]) -> str:
    return _text(texts[0]) if len(texts) == 1 else f"[{', '.join(map(_text, texts))}]"


def _key(key: str, value: str, comment: str = "") -> str:
    return f"{f'{key} = {value}':34} # {_printable(comment)}" if comment else f"{key} = {value}"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(_printable(text), 110, break_on_hyphens=False)]


def _source(kind: str, samples: list[Survey], folder: Path) -> list[str]:
    if not samples:
        return [
            f"[turbines.{kind}]",
            _key("files", f'"data/{kind}/*.csv"', "CSV, Parquet, TDMS, Excel and others; gzip and zip too"),
            _key("time", '"timestamp"', 'the column of stamps, or ["Date", "Time"]'),
            _key("timezone", _OPEN, 'of stamps without an offset: "UTC", "Europe/Berlin" or "+01:00"'),
        ]
    first = samples[0]
    unknown = dict.fromkeys(key for sample in samples for key in sample.unknown)
    patterns = list(dict.fromkeys(pattern_for(sample.path, folder, "start" not in unknown) for sample in samples))
    lines = [f"[turbines.{kind}]", *_comment(f"{first.path.name}: {first.description}{_pace(first.step_s)}.")]
    lines += _comment(first.problem)
    lines.append(_key("files", _texts(patterns), "* may stand for any part of a name"))
    if first.start_from_name:
        lines.append(_key("start_from_name", _text(first.start_from_name), "each file's start, as its name spells it"))
    if first.time and "time" not in unknown and all(sample.time == first.time for sample in samples):
        lines.append(_key("time", _texts(first.time)))
    orders = [sample.date_order for sample in samples if sample.date_order]
    if len(shown := {order.name for order in orders if order.basis == "shown"}) == 1:
        unknown.pop("date_order", None)
        lines.append(_key("date_order", _text(shown.pop()), "as the files show"))
    elif not shown and "date_order" not in unknown and (assumed := [one for one in orders if one.basis == "assumed"]):
        lines.append(_key("date_order", _text(assumed[0].name), "usual for this spelling, but no file proves it"))
    elif orders:
        unknown["date_order"] = None
    if "start" in unknown and len(samples) > 1:
        del unknown["start"]
        lines += [_key(f"starts.{_text(sample.path.name)}", _OPEN, _QUESTIONS["start"]) for sample in samples]
    lines += [_key(key, _OPEN, _QUESTIONS[key]) for key in unknown]
    if first.id_column and len(first.turbines) > 1:
        lines.append(_key("id_column", _text(first.id_column)))
        lines.append(_key("id_value", _OPEN, f"this turbine among {', '.join(first.turbines[:10])}"))
    return lines


def _pace(step_s: float | None) -> str:
    return "" if not step_s else f"; {1 / step_s:.3g} Hz" if step_s <= 1 else f"; a row every {step_s:g} s"


def _unit(declared: list[str], kind: str) -> str:
    units = {load_unit(unit) for unit in declared}
    if len(units) == 1 and (unit := units.pop()) in (*GAUGE_UNITS, *MOMENT_UNITS):
        return _key("unit", _text(str(unit)), "as the file declares")
    return _key("unit", _OPEN, " or ".join(map(_text, MOMENT_UNITS if kind == "moments" else GAUGE_UNITS)))


def _conditions(kind: str, samples: list[Survey], folder: Path) -> list[str]:
    lines = _source(kind, samples, folder)
    for number, (quantity, unit) in enumerate(_CONDITIONS[kind].items()):
        found = columns_for(quantity, samples[0]) if samples else []
        if len(found) == 1:
            lines.append(_key(quantity, _text(found[0]), f"{unit}; chosen by its name"))
        else:
            choice = f"; perhaps {', '.join(found[:6])}" if found else ""
            needed = number == 0 or not samples
            lines.append(
                _key(quantity if needed else f"# {quantity}", _OPEN if needed else '""', f"its column, {unit}{choice}")
            )
    if samples and samples[0].description.startswith("Campbell"):
        lines.append(_key("stamp", '"end"', "Campbell loggers stamp a mean at the end of its interval"))
    else:
        lines.append(_key("# stamp", '"end"', "if a mean is stamped at the end of its interval"))
    if not samples:
        blank = '""'.ljust(len(_OPEN))
        return [f"# {line.replace(_OPEN, blank)}" for line in (_PURPOSES[kind], *lines)]
    return [*lines, *_listed(list(samples[0].units))]


def _listed(columns: list[str]) -> list[str]:
    return _comment(f"Columns of numbers: {', '.join(columns[:150])}{', ...' if len(columns) > 150 else ''}")


def _ring(kind: str, columns: list[str], all_columns: list[str]) -> list[str]:
    lines = [
        "[[turbines.rings]]",
        'id = "R1"',
        _key("outer_diameter_mm", _OPEN, "of the tube where it is measured"),
        _key("wall_mm", _OPEN),
    ]
    if kind == "gauges":
        lines.append(_key("gauge_face", _OPEN, '"inner" or "outer"'))
        lines.append("# Three or more gauges at one height, as column = angle, in degrees clockwise from north.")
    else:
        lines.append("# Two moments, as column = the angle at which a positive moment pulls, clockwise from north.")
        lines.append("# They must be fixed to the tower, and not turn with the nacelle.")
    if not (3 <= len(columns) <= _MOST_GAUGES if kind == "gauges" else len(columns) == 2):
        example = "{ G1 = 0, G2 = 120, G3 = 240 }" if kind == "gauges" else "{ My = 0, Mx = 90 }"
        return [*lines, _key(kind, _OPEN, f"as in {example}"), *(_listed(all_columns) if all_columns else [])]
    lines += [
        _key(f"{kind}.{name if re.fullmatch(r'[A-Za-z0-9_-]+', name) else _text(name)}", _OPEN) for name in columns
    ]
    return lines + (_listed(all_columns) if len(all_columns) > len(columns) else [])
