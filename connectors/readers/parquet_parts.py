"""Parquet row groups that can be read where they lie, each on its own."""

from functools import lru_cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from connectors.readers import limits
from connectors.readers.column_names import match_columns
from connectors.readers.decoding import Decoder
from connectors.readers.findings import Findings
from connectors.readers.formats.parquet import open_parquet, parquet_table
from connectors.readers.reading import naming, note_absent
from connectors.readers.request import Part, Request
from connectors.readers.table import Batch
from connectors.readers.times.order import NEAR_US, is_plain
from connectors.readers.times.scales import epoch_scale, to_microseconds
from connectors.readers.times.time_columns import by_time_column
from connectors.readers.times.zones import offsets_us, to_utc
from connectors.settings.sources import ConditionSource, zone_named
from pipeline.arrays import Ints
from pipeline.signals.runs import one_run_at_a_time
from pipeline.signals.samples import Samples
from pipeline.units import DAY_US, SECOND_US

_LARGE_FILE_BYTES = 8 << 20


def index_parts(path: Path, request: Request) -> list[Part] | None:
    """The row groups of a plain Parquet file, from its footer alone. None where the file needs `read_samples`."""
    with naming(path):
        with path.open("rb", buffering=0) as file:
            if file.read(4) != b"PAR1" or request.source.id_column or request.source.time_format:
                return None
        with pa.OSFile(str(path)) as file:
            return _index(open_parquet(file), request, path)


def read_part(path: Path, request: Request, index: int, notes: list[str]) -> Samples:
    """One of the parts that `index_parts` gave, as one series in time order."""
    return one_run_at_a_time(read_part_runs(path, request, index, notes))[0]


def read_part_runs(path: Path, request: Request, index: int, notes: list[str]) -> list[Samples]:
    """One of the parts that `index_parts` gave: one series in time order, or more where the clock steps back."""
    findings = Findings()
    with naming(path), pa.OSFile(str(path)) as file:
        reader = open_parquet(file, _kept_footer(path) if file.size() > _LARGE_FILE_BYTES else None)
        table = parquet_table(reader)
        decoder = Decoder(table, match_columns(request.columns, table.names), request, path, findings)
        columns = list(dict.fromkeys(decoder.needed))
        group = reader.read_row_group(index, columns, use_threads=False).columns
        batch = Batch([group[columns.index(place)] for place in decoder.needed], range(1, len(group[0]) + 1))
        runs = [plain] if (plain := _plain(decoder, batch)) else list(decoder.samples([batch]))
    if None in decoder.places:
        found = {name for name, place in zip(request.columns, decoder.places, strict=True) if place is not None}
        note_absent(request, found, findings)
    notes.extend(findings.notes)
    return runs


def _kept_footer(path: Path) -> pq.FileMetaData:
    """A large file's footer takes longer to parse than one of its row groups."""
    state = path.stat()
    return _footer(path, (state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns))


@lru_cache(maxsize=8)
def _footer(path: Path, _state: tuple[int, ...]) -> pq.FileMetaData:
    return pq.read_metadata(path)


def _plain(decoder: Decoder, batch: Batch) -> Samples | None:
    """The quick way, for strain whose stamps simply rise. The footer has shown them to be inside the window."""
    if isinstance(decoder.request.source, ConditionSource):
        return None
    rows = decoder.decode(batch)
    if not is_plain(rows.time_us):
        return None
    (rows,) = to_utc([rows], decoder.clock.timezone, decoder.findings) if rows.local else [rows]
    return Samples(rows.time_us, rows.values)


def _index(reader: pq.ParquetReader, request: Request, path: Path) -> list[Part] | None:
    table, footer = parquet_table(reader), reader.metadata
    places = match_columns(request.columns, table.names)
    if set(places) <= {None} or footer.num_columns != len(table.names) or not footer.num_rows:
        return None
    if len(by_time_column(table)) > 1:
        return None
    decoder = Decoder(table, places, request, path, Findings())
    if len(decoder.clock.places) != 1 or not _is_one_turbine(footer, decoder.verbatim):
        return None
    (clock,) = decoder.clock.places
    kind = reader.schema_arrow.field(clock).type
    if (request.source.start or request.source.starts or request.source.start_from_name) and not pa.types.is_timestamp(
        kind
    ):
        return None
    groups = {index: group for index in range(footer.num_row_groups) if (group := footer.row_group(index)).num_rows}
    bounds = _bounds([group.column(clock).statistics for group in groups.values()], kind)
    if bounds is None or bounds.min() < request.earliest_us - DAY_US or bounds.max() > request.latest_us + DAY_US:
        return None
    is_local = pa.types.is_timestamp(kind) and kind.tz is None
    offsets = _steady_offsets(bounds, decoder.clock.timezone) if is_local else [0] * len(groups)
    if offsets is None:
        return None
    parts = [
        Part(index, first - offset, last - offset, group.num_rows)
        for (index, group), (first, last), offset in zip(groups.items(), bounds.tolist(), offsets, strict=True)
    ]
    if not _stand_alone(parts, request):
        return None
    # Rows that share the last stamp are spread, up to the end of its second.
    return [Part(part.index, part.first_us, _end_of_second(part.last_us), part.rows) for part in parts]


def _end_of_second(time_us: int) -> int:
    return (time_us // SECOND_US + 1) * SECOND_US - 1


def _is_one_turbine(footer: pq.FileMetaData, id_places: list[int]) -> bool:
    seen = [
        footer.row_group(index).column(place).statistics
        for place in id_places
        for index in range(footer.num_row_groups)
    ]
    return (
        all(one and one.has_min_max for one in seen)
        and len({end for one in seen for end in (one.min_raw, one.max_raw)}) < 2
    )


def _bounds(statistics: list[pq.Statistics], kind: pa.DataType) -> Ints | None:
    """The first and last time of each row group."""
    if not all(one is not None and one.has_min_max and one.null_count == 0 for one in statistics):
        return None
    raw = [(one.min_raw, one.max_raw) for one in statistics]
    if pa.types.is_timestamp(kind) and statistics[0].physical_type == "INT64":
        return to_microseconds(np.array(raw, np.int64), kind.unit)
    scale = epoch_scale(raw[0][0]) if kind in (pa.float64(), pa.int64()) else None
    return scale.times(np.array(raw, np.float64)) if scale else None


def _steady_offsets(bounds: Ints, timezone: str | None) -> list[int] | None:
    """Each part's offset from UTC, if no clock change touches any part."""
    if timezone is None or (bounds[:, 1] - bounds[:, 0]).max() > 30 * DAY_US:
        return None
    offsets = np.hstack([side.reshape(-1, 2) for side in offsets_us(bounds.ravel(), zone_named(timezone))])
    return offsets[:, 0].tolist() if (offsets == offsets[:, :1]).all() else None


def _stand_alone(parts: list[Part], request: Request) -> bool:
    """False where the footer hints at a wild stamp, at a coarse or jittering clock, or at a part too large to hold."""
    longest_step_us = DAY_US // 8 if isinstance(request.source, ConditionSource) else SECOND_US
    for part in parts:
        span_us = part.last_us - part.first_us
        whole_seconds = part.first_us % SECOND_US == part.last_us % SECOND_US == 0
        if (
            not request.earliest_us <= part.first_us <= part.last_us <= request.latest_us
            or not 3 <= part.rows <= limits.PART_ROWS
            or span_us > part.rows * longest_step_us
            or (whole_seconds and part.rows > span_us // SECOND_US + 1)
            or (span_us > part.rows * NEAR_US and (part.first_us % NEAR_US or part.last_us % NEAR_US))
        ):
            return False
    ordered = sorted(parts, key=lambda part: part.first_us)
    return all(one.last_us < following.first_us for one, following in pairwise(ordered))
