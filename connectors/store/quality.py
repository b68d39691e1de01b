"""What the store knows against its own data: files that were not used, gauges at fault, work left undone."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from connectors.readers.findings import is_harmless
from connectors.settings.computed import ComputedSpot
from connectors.settings.farm import Spot, Turbine
from connectors.settings.model import digest
from connectors.settings.release import version
from connectors.store.columns import array
from connectors.store.computed import computed_alerts
from connectors.store.files import write_text
from connectors.store.ledger import read_ledger
from connectors.store.names import safe_name
from connectors.store.store import TurbineStore
from connectors.store.tables import RECORDS
from pipeline.alerts import Alert
from pipeline.signals.false_zero import FalseZero
from pipeline.signals.setup_alerts import JUDGED_COLUMNS, sensor_alerts, zeros_by_calibration
from pipeline.signals.summary import DEVIATIONS, MEANS
from pipeline.spans import FOREVER, Span
from pipeline.units import DAY_US, iso

MOST_NAMED = 3  # of the kinds of remark on one source's files


def data_alerts(store: TurbineStore, turbine: Turbine, ring_id: str, until_us: int = FOREVER) -> list[Alert]:
    """What a reader of the results of a weld on this ring must know about its data."""
    [spot] = (spot for spot in turbine.spots if spot.id == ring_id)
    behind = spot.rings if isinstance(spot, ComputedSpot) else ()
    of_records = [alert for own in (*behind, spot) for alert in _record_alerts(store, turbine, own, until_us)]
    return [*file_alerts(store, turbine), *_unfinished(store), *of_records]


def stored_false_zero(store: TurbineStore, turbine: Turbine, ring_id: str, until_us: int = FOREVER) -> FalseZero | None:
    """Estimates the ring's false zero under its latest calibration, from twelve months. None if it is plausible."""
    [spot] = (spot for spot in turbine.spots if spot.id == ring_id)
    months = store.periods(RECORDS, ring_id, end_us=until_us)[-12:]
    if not months or turbine.strain is None:
        return None
    rows = store.read(RECORDS, ["coverage", *MEANS, *DEVIATIONS], ring_id, months[0][0], until_us)
    if rows is None:
        return None
    summary = {name: array(rows, name) for name in (*MEANS, *DEVIATIONS)}
    zeros = zeros_by_calibration(
        array(rows, "start"), array(rows, "coverage"), summary, spot.build(turbine.strain.unit)
    )
    return zeros[-1][1] if zeros else None


def file_alerts(store: TurbineStore, turbine: Turbine) -> list[Alert]:
    """Problems first, then remarks."""
    alerts = []
    for kind in turbine.sources:
        ledger = read_ledger(store, kind)
        problems = [
            (file, Alert("file_unused", f"not used: {entry.problem}"))
            for file, entry in ledger.items()
            if entry.problem
        ]
        notes = [
            (file, Alert("file_remark", f"{file}: {note}"))
            for file, entry in ledger.items()
            for note in entry.notes.splitlines()
            if not is_harmless(note)
        ]
        for remarks in (problems, notes):
            distinct = _once_each(remarks, "file")
            alerts += distinct[:MOST_NAMED]
            if len(distinct) > MOST_NAMED:
                more = f"there is more on the {kind} files: `beachmark export FARM files` lists it all"
                alerts.append(Alert(distinct[0].code, more))
    return list(dict.fromkeys(alerts))


def _once_each(remarks: Iterable[tuple[str, Alert]], place: str) -> list[Alert]:
    """Remarks that differ only in their place and their numbers are given once. Digits in a name are no number."""
    alike = defaultdict(list)
    for where, alert in remarks:
        alike[re.sub(r"(?<![\w-])-?\d[\w.,:+-]*", "", alert.text.replace(where, ""))].append(alert)
    return [
        replace(first, text=first.text + f" (likewise in {len(more)} more {place}{'s' * (len(more) > 1)})" * bool(more))
        for first, *more in alike.values()
    ]


def _unfinished(store: TurbineStore) -> list[Alert]:
    """Live data always leaves its newest record for later; anything longer is the rest of an interrupted run."""
    left = sum(end - start for spans in store.state().todo.values() for start, end in spans)
    return (
        [Alert("not_current", "a replay was interrupted, and some files are not counted yet. Run it again")]
        if left > DAY_US // 24
        else []
    )


def _record_alerts(store: TurbineStore, turbine: Turbine, spot: Spot, until_us: int) -> list[Alert]:
    """Twelve months at a time, the newest first. A fault of long ago still bears on the damage, so all are looked
    at; what was found in months that have not changed is remembered."""
    memory = store.work / f"warnings.{safe_name(spot.id)}.json"
    known, found = _remembered(memory), {}
    months = store.periods(RECORDS, spot.id, end_us=until_us)
    for first in range(0, len(months), 12):
        span = months[first][0], min(months[first : first + 12][-1][1], until_us)
        files = store.files(RECORDS, spot.id, *span)
        stamps = [(status.st_size, status.st_mtime_ns) for status in map(Path.stat, files)]
        key = digest(span, stamps, turbine.counting_digest(spot), version())
        found[key] = known[key] if key in known else _look_at(store, turbine, spot, span)
    if len(found) > 1 and found != known:
        write_text(memory, json.dumps(found, default=vars))
    return _once_each((("", alert) for alerts in reversed(found.values()) for alert in alerts), "year")


def _remembered(path: Path) -> dict[str, list[Alert]]:
    try:
        known = json.loads(path.read_text(encoding="utf-8"))
        return {key: [Alert.from_json(alert) for alert in alerts] for key, alerts in known.items()}
    except (OSError, ValueError, TypeError):
        return {}


def _look_at(store: TurbineStore, turbine: Turbine, spot: Spot, span: Span) -> list[Alert]:
    rows = store.read(RECORDS, ["coverage", "flags", "settings", *JUDGED_COLUMNS], spot.id, *span)
    if rows is None or turbine.strain is None:
        return []
    start, summary = array(rows, "start"), {name: array(rows, name) for name in JUDGED_COLUMNS}
    if isinstance(spot, ComputedSpot):
        alerts, name = (
            computed_alerts(store, spot, span, turbine.counting_digest(spot)),
            "the structure, of its sensors",
        )
    else:
        ring, name = spot.build(turbine.strain.unit), spot.id
        alerts = sensor_alerts(start, array(rows, "coverage"), rows["flags"].to_pylist(), summary, ring)
    outdated = start[np.array(rows["settings"].to_pylist()) != turbine.counting_digest(spot)]
    if len(outdated):
        alerts.append(
            Alert(
                "earlier_settings",
                f"{len(outdated)} records from {iso(outdated[0])} to {iso(outdated[-1])} stand as they were counted "
                f"under earlier settings of {name} or of the strain. To count them anew, replay with their raw "
                "files in place",
                since=iso(outdated[0]),
            )
        )
    return alerts
