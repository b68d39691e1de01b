"""Reads every file of a store, and holds its tables against each other. Nothing here writes or takes a lock."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from connectors.store.checksums import is_intact
from connectors.store.columns import array
from connectors.store.files import file_format, parquet_names, read_pages, read_parquet
from connectors.store.integrity import COUNTED, expected_files
from connectors.store.known_damage import Damage
from connectors.store.ledger import FILES
from connectors.store.refusals import MISSING, DamagedError
from connectors.store.state import State
from connectors.store.tables import DAMAGE, DAYS, FAULTS, RECORDS, SKELETONS, month_name
from pipeline.arrays import Ints
from pipeline.units import DAY_US

MARKER = "beachmark.json"
DISAGREES = "does not hold the records that the table `records` lists"

_DAMAGED = "is damaged"


def stored_files(root: Path) -> list[Path]:
    """The store's marker, its turbines' commit points, and the files of all its tables."""
    folders = sorted(folder for folder in root.glob("[!_.]*/[!.]*") if folder.is_dir())
    tables = [folder / name for folder in folders for name in sorted(parquet_names(folder))]
    states = [path for name in ("state.json", "journal.json") for path in sorted(root.glob(f"_state/[!_]*/{name}"))]
    return [*root.glob(MARKER), *states, *tables]


def fault_of(path: Path) -> str:
    """What is wrong with a file, or nothing. One that a running job has just removed is not at fault."""
    try:
        if path.suffix == ".json":
            return _fault_of_json(path)
        intact = is_intact(path)
        if intact is False or (file_format(path) > 1 and intact is None):
            return f"{_DAMAGED} (its checksum differs)"
        if intact is None:  # format 1 has the checksums of its pages alone
            read_pages(path)
    except FileNotFoundError:
        pass
    except DamagedError as error:
        return error.fault
    except OSError as error:
        if isinstance(error, PermissionError):
            raise
        return f"cannot be read ({error.strerror})"
    return ""


def _fault_of_json(path: Path) -> str:
    try:
        text = path.read_text(encoding="utf-8")
        if path.name == "state.json":
            State.from_json(text)
        else:
            content = json.loads(text)
            int(content["format"]) if path.name == MARKER else (content["folder"], content["moves"], content["state"])
    except (ValueError, KeyError, TypeError, AttributeError):
        return _DAMAGED
    return ""


def turbine_folders(root: Path) -> list[str]:
    tables = (table.name for table in (*COUNTED.values(), SKELETONS))
    return sorted(
        {path.name for table in ("_state", *tables) for path in root.glob(f"{table}/[!_.]*") if path.is_dir()}
    )


def missing_files(root: Path, folder: str, damaged: Damage) -> Damage:
    """The files that a turbine's state or other tables call for, but that are absent or hold other records."""
    names = {table: set(parquet_names(root / table.name / folder)) for table in (*COUNTED.values(), FAULTS, SKELETONS)}
    state_path, state, wanted = root / "_state" / folder / "state.json", State(), set()
    if state_path.exists():
        with suppress(ValueError, TypeError, AttributeError):
            state = State.from_json(state_path.read_text(encoding="utf-8"))
    elif any(names.values()):
        wanted.add(f"_state/{folder}/state.json")
    for table in (*COUNTED.values(), FAULTS):
        months = expected_files(state, table) | set(map(month_name, names[table]))
        if table is RECORDS:
            months |= {f"{name[: -len('-01.parquet')]}.parquet" for name in names[SKELETONS]}
            months |= set(map(month_name, names[FAULTS]))
        wanted |= {f"{table.name}/{folder}/{name}" for name in months}
    for kind, end_us in state.ends_us.items():
        wanted.add(f"{FILES}/{folder}/{kind}.parquet")
        table, last = COUNTED[kind], COUNTED[kind].file_name(None, end_us - 1)
        if not any(place.startswith(table.name) and place.endswith(last) for place in wanted):
            wanted.add(f"{table.name}/{folder}/{'*.' if table.key else ''}{last}")
    tracked = {month_name(name) for table in (DAMAGE, DAYS) for name in parquet_names(root / table.name / folder)}
    wanted |= {f"{table.name}/{folder}/{name}" for table in (DAMAGE, DAYS) for name in tracked}
    found = {place: MISSING for place in sorted(wanted) if not (root / place).exists()}
    return found | dict(_odd_skeletons(root, folder, names[RECORDS], names[SKELETONS], damaged))


def _odd_skeletons(
    root: Path, folder: str, records: set[str], skeletons: set[str], damaged: Damage
) -> Iterator[tuple[str, str]]:
    """Each day's skeletons must be those of its usable records."""
    by_month: dict[str, list[str]] = {}
    for name in sorted(records):
        by_month.setdefault(month_name(name), []).append(f"{RECORDS.name}/{folder}/{name}")
    for month, places in by_month.items():
        if month not in records or damaged.keys() & set(places):
            continue
        usable_us = np.concatenate([_starts(root / place, usable=True) for place in places])
        for day_us in range(*RECORDS.span(month), DAY_US):
            name = f"{month.partition('.')[0]}.{SKELETONS.file_name(None, day_us)}"
            place, own_us = f"{SKELETONS.name}/{folder}/{name}", usable_us[usable_us // DAY_US == day_us // DAY_US]
            if name not in skeletons:
                yield from [(place, MISSING)] * bool(len(own_us))
            elif place not in damaged and not np.array_equal(np.unique(_starts(root / place)), own_us):
                yield place, DISAGREES


def _starts(path: Path, usable: bool = False) -> Ints:
    rows = read_parquet(path, ["start", "coverage"] if usable else ["start"])
    return array(rows, "start")[array(rows, "coverage") > 0] if usable else array(rows, "start")
