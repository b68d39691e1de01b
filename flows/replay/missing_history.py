"""History that has stayed behind under an id which has left the farm file, for the alert `history_missing`."""

import logging

from connectors.settings.farm import Farm, Turbine
from connectors.store.files import read_parquet
from connectors.store.ledger import FILES, Ledger, ledger_rows, to_ledgers
from connectors.store.names import safe_name
from connectors.store.records import record_spans, stored_rings
from connectors.store.store import TurbineStore
from flows.replay.plan import spans_of
from pipeline.spans import Span, describe, overlap, without

log = logging.getLogger(__name__)

_MOST_NAMED = 3


def note_earlier_turbines(farm: Farm, store: TurbineStore) -> None:
    """Remember, for a turbine that is new to the store, which others have left the farm file: it may be one of them."""
    if not store.has_state() and (departed := _departed(farm, store)):
        state = store.state()
        state.earlier_turbines = sorted(departed)
        store.begin().commit(state)


def note_missing_history(farm: Farm, store: TurbineStore, turbine: Turbine) -> None:
    """Put into the state what the turbine and its rings lack. The caller holds the turbine's lock."""
    state = store.state()
    departed = _departed(farm, store) if state.earlier_turbines else set()
    of_turbines = _of_turbines(store, turbine, [folder for folder in state.earlier_turbines if folder in departed])
    sentences = [*list(of_turbines.values())[:_MOST_NAMED], *_of_rings(store, turbine, state.kept.get("strain", []))]
    if (list(of_turbines), sentences) != (state.earlier_turbines, state.left_behind):
        for sentence in (sentence for sentence in sentences if sentence not in state.left_behind):
            log.warning("%s: %s.", turbine.id, sentence)
        state.earlier_turbines, state.left_behind = list(of_turbines), sentences
        store.begin().commit(state)


def _departed(farm: Farm, store: TurbineStore) -> set[str]:
    present = {safe_name(name) for turbine in farm.turbines for name in (turbine.id, *turbine.formerly)}
    return {path.parent.name for path in store.work.parent.glob("*/state.json")} - present


def _of_turbines(store: TurbineStore, turbine: Turbine, folders: list[str]) -> dict[str, str]:
    """A sentence for each of those folders that has records which the turbine lacks. Files in common single one out."""
    if not folders:
        return {}
    kind = "strain" if turbine.strain else "scada"
    own = _all_files(*to_ledgers(ledger_rows(store, kind)))
    digests = {digest for entry in own.values() for digest in entry.content.split()}
    sentences, with_same_files = {}, set()
    for folder in folders:
        path = store.root / FILES / folder / f"{kind}.parquet"
        if not (rows := read_parquet(path) if path.exists() else None):
            continue
        old_id, files = rows["turbine"][0].as_py(), _all_files(*to_ledgers(rows))
        if any(digests.intersection(entry.content.split()) for entry in files.values()):
            with_same_files.add(folder)
        if lacking := without(spans_of(files.values()), spans_of(own.values())):
            sentences[folder] = _sentence(f"turbine {turbine.id}", f"turbine {old_id}", old_id, lacking)
    return {folder: text for folder, text in sentences.items() if not with_same_files or folder in with_same_files}


def _all_files(present: Ledger, removed: Ledger) -> Ledger:
    return present | {f"{file} removed": entry for file, entry in removed.items()}


def _of_rings(store: TurbineStore, turbine: Turbine, kept: list[Span]) -> list[str]:
    """Records go by a ring's id, so a new id leaves behind those that cannot be counted again."""
    present = {spot.id for spot in turbine.spots}
    departed = [ring for ring in stored_rings(store) if ring not in present] if kept else []
    return [
        _sentence(spot.id, old_id, old_id, lacking)
        for old_id in departed
        for spot in turbine.measured_spots
        if (lacking := without(overlap(record_spans(store, old_id), kept), record_spans(store, spot.id)))
    ]


def _sentence(new: str, old: str, old_id: str, lacking: list[Span]) -> str:
    return (
        f"{new} lacks {describe(lacking)}, which the store holds under {old}. That is not in the farm file. If the two "
        f'are one, the life rests on less than was measured: give it formerly = ["{old_id}"], and replay'
    )
