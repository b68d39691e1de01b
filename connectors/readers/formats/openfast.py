"""OpenFAST's binary output (.outb).

The layout is a short header and one matrix. Reading it here takes it in chunks, and spares the
dependencies that `openfast_io` has for OpenFAST's input files.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from connectors.readers import limits
from connectors.readers.formats.binary import Fields
from connectors.readers.table import Batch, Hints, Table, refuse_too_wide

# The file's first number. Every layout but the third packs values into 16 bits, with a scale for each channel.
_WITH_TIME, _UNPACKED, _WITH_NAME_LENGTH = 1, 3, 4
_DAMAGED = "starts like OpenFAST binary output, but its header is damaged. Copy it again, or export it as text."


def read_tables(path: Path, hints: Hints) -> Iterator[Table]:
    with path.open("rb") as file:
        fields = Fields(file, _DAMAGED)
        layout, size = fields.number("h"), fields.size
        name_length = fields.number("h") if layout == _WITH_NAME_LENGTH else 10
        channels, steps, *time_scale = fields.take("iidd")
        fields.require(min(channels, name_length) > 0 and steps >= 0 and channels * name_length <= size)
        refuse_too_wide(channels)
        scales = np.repeat([1.0, 0.0], channels) if layout == _UNPACKED else np.array(fields.take(f"{2 * channels}f"))
        fields.skip(max(fields.number("i"), 0))
        labels = [label.decode("latin-1").strip() for label in fields.take(f"{name_length}s" * 2 * (channels + 1))]
        times_at = file.tell()
        values_at = times_at + 4 * steps * (layout == _WITH_TIME)
        dtype = np.dtype("<f8" if layout == _UNPACKED else "<i2")
        row_bytes = channels * dtype.itemsize
        rows = min(steps, max(size - values_at, 0) // row_bytes)
        if rows < steps:
            hints.findings.note(f"the file is cut off after {rows} of {steps} time steps")

        def times(first: int, count: int) -> np.ndarray:
            if layout != _WITH_TIME:
                return time_scale[0] + time_scale[1] * np.arange(first, first + count)
            file.seek(times_at + 4 * first)
            return (np.frombuffer(file.read(4 * count), "<i4") - time_scale[1]) / time_scale[0]

        def read(places: Sequence[int], _verbatim: Sequence[int]) -> Iterator[Batch]:
            most = max(limits.BLOCK_BYTES // row_bytes, 1)
            for first in range(0, rows, most):
                count = min(most, rows - first)
                file.seek(values_at + first * row_bytes)
                block = np.frombuffer(file.read(count * row_bytes), dtype).reshape(count, channels)
                with np.errstate(all="ignore"):
                    columns = [
                        (block[:, at] - scales[channels + at]) / scales[at] if at >= 0 else times(first, count)
                        for at in (place - 1 for place in places)
                    ]
                yield Batch(columns, range(first + 1, first + count + 1))

        units = tuple(label.strip("()") for label in labels[channels + 1 :])
        yield Table("OpenFAST binary", tuple(labels[: channels + 1]), units, lambda _: "number", read, clock=(0,))
