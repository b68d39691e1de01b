"""A checksum of a whole Parquet file, kept in the file's own metadata.

Parquet's checksums cover the values, but not the headers and the footer, which are most of a small file.
"""

import os
import zlib
from pathlib import Path
from typing import BinaryIO

KEY = b"beachmark_crc32"
BLANK = b"--------"

_STORED = KEY + b"\x18" + bytes([len(BLANK)])  # as Thrift writes the key, before its value
_TAIL_BYTES = 2**18  # the keys stand at the footer's end, and that for pandas takes 150 bytes for each column
_BLOCK_BYTES = 2**20


def sealed(content: memoryview) -> list[bytes | memoryview]:
    """The pieces of a file whose metadata holds `BLANK`, with the checksum in its place."""
    body = max(len(content) - _TAIL_BYTES, 0)
    start = body + content[body:].tobytes().rindex(_STORED) + len(_STORED)
    before, after = content[:start], content[start + len(BLANK) :]
    return [before, b"%08x" % zlib.crc32(after, zlib.crc32(before)), after]


def seal(path: Path) -> None:
    """Do the same to a file on the disk."""
    with path.open("r+b") as file:
        place, checksum, _ = _checksums(file)
        assert place >= 0
        file.seek(place)
        file.write(checksum)


def is_intact(path: Path) -> bool | None:
    """Whether the file has the bytes that it was sealed with, or None if it has no checksum."""
    with path.open("rb") as file:
        place, checksum, stored = _checksums(file)
    return None if place < 0 else checksum == stored


def _checksums(file: BinaryIO) -> tuple[int, bytes, bytes]:
    """The checksum's place (-1 if there is none), that of all other bytes, and the stored one."""
    body = file.seek(max(file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
    tail = file.read()
    if (found := tail.rfind(_STORED)) < 0:
        return -1, b"", b""
    start, end, checksum = found + len(_STORED), found + len(_STORED) + len(BLANK), 0
    for place in range(file.seek(0), body, _BLOCK_BYTES):
        checksum = zlib.crc32(file.read(min(_BLOCK_BYTES, body - place)), checksum)
    return body + start, b"%08x" % zlib.crc32(tail[:start] + tail[end:], checksum), tail[start:end]
