"""From files to stamped samples."""

from connectors.readers.column_names import match_columns
from connectors.readers.frame import read_frame
from connectors.readers.missing_values import mark_missing
from connectors.readers.parquet_parts import index_parts, read_part, read_part_runs
from connectors.readers.reading import read_samples
from connectors.readers.request import Part, Request
from connectors.readers.single_column import read_column

__all__ = [
    "Part",
    "Request",
    "index_parts",
    "mark_missing",
    "match_columns",
    "read_column",
    "read_frame",
    "read_part",
    "read_part_runs",
    "read_samples",
]
