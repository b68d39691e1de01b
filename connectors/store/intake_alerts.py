"""The alerts that a turbine's commit point holds: on clocks, and on history that is lacking or contested."""

from connectors.store.ledger import read_ledger
from connectors.store.state import State
from connectors.store.store import TurbineStore
from pipeline.alerts import Alert
from pipeline.errors import InputError
from pipeline.spans import FOREVER, Span, describe, touches, within, without
from pipeline.units import RECORD_US, SECOND_US, iso

_SLACK_US = 60 * SECOND_US  # a logger's clock may be this far ahead of ours
_MOST_FILES = 3

_TWO_RUNS = (
    "two runs of strain cover the same time in {records}{files}. Only one is counted at a time. A clock has stepped "
    "back, two copies have different clocks, or `files` also matches another turbine: check which"
)
_AHEAD = (
    "{kind} is stamped ahead of the present, up to {until}{files}. It is counted when that time has come, and the "
    "results do not rest on it yet. Check the logger's clock and `timezone`"
)
_CONTESTED = (
    "other {kind} has come for {records}{files}, whose first files are gone. What was counted stays, and the new is "
    "not used. Check `timezone`. If the new is right, give it the names of those first files (`export FARM files`)"
)
_LOST = (
    "the {kind} of {records} is lost from the store, and its files are gone. That time is filled like any gap. Restore "
    "the store from a backup, or put those files back and replay"
)


def intake_alerts(store: TurbineStore, now_us: int) -> list[Alert]:
    """The turbine's open alerts. A damaged state gives none here: it has an alarm of its own."""
    try:
        state = store.state()
    except InputError:
        return []
    return [
        *_of_records(store, "clock", _TWO_RUNS, state.two_runs),
        *_ahead(store, state, now_us),
        *_of_records(store, "file_unused", _CONTESTED, _settled(state)),
        *_of_records(store, "history_missing", _LOST, state.lost),
        *(Alert("history_missing", sentence) for sentence in state.left_behind),
    ]


def _settled(state: State) -> dict[str, list[Span]]:
    return {kind: without(spans, state.todo.get(kind, [])) for kind, spans in state.contested.items()}


def _of_records(store: TurbineStore, code: str, text: str, by_kind: dict[str, list[Span]]) -> list[Alert]:
    return [
        Alert(
            code,
            text.format(kind=kind, records=describe(spans), files=_files(store, kind, spans)),
            since=iso(spans[0][0]),
        )
        for kind, spans in by_kind.items()
        if spans
    ]


def _ahead(store: TurbineStore, state: State, now_us: int) -> list[Alert]:
    return [
        Alert("clock", _AHEAD.format(kind=kind, until=iso(spans[-1][1]), files=_files(store, kind, spans)))
        for kind, spans in state.ahead.items()
        if within(spans, now_us + _SLACK_US + RECORD_US, FOREVER)
    ]


def _files(store: TurbineStore, kind: str, spans: list[Span]) -> str:
    """The first files that have a share in these records, in brackets."""
    try:
        files = [file for file, entry in read_ledger(store, kind).items() if touches(spans, *entry.span)]
    except InputError:
        return ""
    more = f" and {len(files) - _MOST_FILES} more" if len(files) > _MOST_FILES else ""
    return f" (in {', '.join(files[:_MOST_FILES])}{more})" if files else ""
