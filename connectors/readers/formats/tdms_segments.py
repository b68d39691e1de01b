"""The segments of a TDMS file: where the sound ones end, and from which sample on each property holds.

npTDMS keeps only a property's last value, and gives up on a file with a damaged end.
"""

import io
import struct
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import IO, Any

from connectors.readers.formats.binary import Fields
from connectors.readers.table import refuse_too_wide
from pipeline.errors import InputError

_DAMAGED = "starts like a TDMS file, but its first segment is damaged. Copy it again."
_LEAD_IN_BYTES = 28
_HAS_METADATA, _NEW_LIST, _BIG_ENDIAN = 1 << 1, 1 << 2, 1 << 6
_NO_DATA, _AS_BEFORE, _DAQMX_SCALER, _DAQMX_LINE = 0xFFFFFFFF, 0, 0x1269, 0x126A
_STRING, _STAMP = 0x20, 0x44
_LAYOUTS = {
    **dict(enumerate("bhiqBHIQfd", 1)),
    **{0: "0s", 0x19: "f", 0x1A: "d", 0x21: "?", _STAMP: "16s", 0x08000C: "8s", 0x10000D: "16s"},
}
_FOLLOWED = ("wf_start_time", "wf_start_offset", "wf_increment", "wf_xunit_string", "unit_string", "NI_Scal")
_SECONDS_TO_1970 = 2_082_844_800  # from 1904

Changes = dict[int, dict[str, Any]]  # by the first sample for which they hold; times in microseconds since 1970


@dataclass
class Segments:
    end: int = 0  # of the last sound one
    changes: dict[str, Changes] = field(default_factory=lambda: defaultdict(dict))  # by an object's path
    _samples: Counter[str] = field(default_factory=Counter)
    _latest: dict[tuple[str, str], Any] = field(default_factory=dict)
    _sizes: dict[str, tuple[int, int, bool]] = field(default_factory=dict)  # values and bytes in a chunk; if shared
    _listed: dict[str, bool] = field(default_factory=dict)  # the objects of the last segment, and which had data

    def add_metadata(self, fields: Fields, is_new_list: bool) -> None:
        listed, found = {} if is_new_list else dict(self._listed), []
        for _ in range(fields.number("I")):
            path, index = fields.text("I"), fields.number("I")
            fields.require(path.startswith("/") and (index != _AS_BEFORE or path in self._sizes))
            if index not in (_NO_DATA, _AS_BEFORE):
                self._sizes[path] = _chunk(fields, index)
            listed[path] = index != _NO_DATA
            found += [(path, *_property(fields)) for _ in range(fields.number("I"))]
        refuse_too_wide(len(listed))
        self._listed = listed
        for path, name, value in found:
            if name.startswith(_FOLLOWED) and self._latest.get((path, name), ()) != value:
                # A property that is first written late holds from the start.
                first = self._samples[path] if (path, name) in self._latest else 0
                self.changes[path].setdefault(first, {})[name] = self._latest[path, name] = value

    def add_data(self, data_bytes: int) -> None:
        sizes = {path: self._sizes[path] for path, has_data in self._listed.items() if has_data}
        shared = max((size for _, size, is_shared in sizes.values() if is_shared), default=0)
        if chunk_bytes := shared or sum(size for _, size, _ in sizes.values()):
            for path, (values, _, _) in sizes.items():
                self._samples[path] += values * data_bytes // chunk_bytes


def scan_segments(file: IO[bytes]) -> Segments:
    """Walks the file up to its end, or up to the first segment that is damaged."""
    segments, whole = Segments(), Fields(file, _DAMAGED)
    while segments.end < whole.size:
        try:
            file.seek(segments.end)
            tag, contents = struct.unpack("<4sI", whole.bytes(8))
            whole.order = ">" if contents & _BIG_ENDIAN else "<"
            _, length, metadata_bytes = whole.take("IQQ")
            whole.require(tag == b"TDSm" and metadata_bytes <= length and (segments.end or contents & _HAS_METADATA))
            metadata = io.BytesIO(whole.bytes(metadata_bytes))
            if contents & _HAS_METADATA:
                segments.add_metadata(Fields(metadata, _DAMAGED, whole.order), bool(contents & _NEW_LIST))
        except InputError:
            if not segments.end:
                raise
            break
        segments.end = min(segments.end + _LEAD_IN_BYTES + length, whole.size)
        segments.add_data(segments.end - file.tell())
    return segments


def _chunk(fields: Fields, index: int) -> tuple[int, int, bool]:
    """A channel's values in one chunk, its bytes, and whether all channels share those, as DAQmx buffers are."""
    kind, _, values = fields.take("IIQ")
    if index in (_DAQMX_SCALER, _DAQMX_LINE):
        fields.skip(fields.number("I") * (20 if index == _DAQMX_SCALER else 17))
        return values, values * sum(fields.number("I") for _ in range(fields.number("I"))), True
    fields.require(kind == _STRING or kind in _LAYOUTS)
    size = fields.number("Q") if kind == _STRING else values * struct.calcsize(_LAYOUTS[kind])
    fields.require(values <= size)
    return values, size, False


def _property(fields: Fields) -> tuple[str, Any]:
    name, kind = fields.text("I"), fields.number("I")
    if kind == _STAMP:
        fraction, seconds = fields.take("Qq") if fields.order == "<" else fields.take("qQ")[::-1]
        return name, (seconds - _SECONDS_TO_1970) * 10**6 + ((fraction * 10**6 + (1 << 63)) >> 64)
    fields.require(kind == _STRING or kind in _LAYOUTS)
    return name, fields.text("I") if kind == _STRING else fields.number(_LAYOUTS[kind])
