"""A turbine's commit point: what has been done, and what is still to do."""

import json
import zlib
from dataclasses import dataclass, field
from typing import Any

from pipeline.spans import FOREVER, Span

Spans = dict[str, list[Span]]  # by kind of data, unless it says otherwise


@dataclass
class State:
    revision: int = 0  # rises whenever anything that an assessment reads changes
    todo: Spans = field(default_factory=dict)  # the records to work out again
    ahead: Spans = field(default_factory=dict)  # those whose time has not come
    kept: Spans = field(default_factory=dict)  # records whose raw samples are gone
    contested: Spans = field(default_factory=dict)  # those of them for which other samples have come
    lost: Spans = field(default_factory=dict)  # records that the store has lost, and that cannot be counted again
    two_runs: Spans = field(default_factory=dict)  # records in which runs of samples overlapped
    months: Spans = field(default_factory=dict)  # by table and key: the months that have a file
    welds: dict[str, str] = field(default_factory=dict)  # the digest of the settings that each was accumulated with
    stale_from_us: dict[str, int] = field(default_factory=dict)  # by weld: the first record to accumulate again
    ends_us: dict[str, int] = field(default_factory=dict)  # by kind of data: the end of its last record
    earlier_turbines: list[str] = field(default_factory=list)  # folders of those that this one may have been
    left_behind: list[str] = field(default_factory=list)  # sentences on history that stands under an earlier id

    def outdate_welds(self, from_us: int) -> None:
        for weld in self.welds if from_us < FOREVER else ():
            self.stale_from_us[weld] = min(from_us, self.stale_from_us.get(weld, from_us))

    def to_json(self) -> str:
        return json.dumps({**vars(self), "checksum": _checksum(vars(self))}, indent=1, sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "State":
        """Raises ValueError if a character has changed since it was written. Format 1 has no checksum."""
        stored = json.loads(text)
        if stored.pop("checksum", None) not in (None, _checksum(stored)):
            raise ValueError("the checksum differs")
        state = cls(**stored)
        for by_key in (state.todo, state.ahead, state.kept, state.contested, state.lost, state.two_runs, state.months):
            by_key.update({key: [(start, end) for start, end in spans] for key, spans in by_key.items()})
        return state


def _checksum(content: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(content, sort_keys=True).encode())
