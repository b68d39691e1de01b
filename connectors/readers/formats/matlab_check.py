"""A walk over a MATLAB file up to version 7, before SciPy loads it and trusts its sizes and types."""

import zlib
from typing import IO

from connectors.readers.formats.binary import Fields
from connectors.readers.table import refuse_too_large

_DAMAGED = "starts like a MATLAB file, but is damaged or still being written. Copy or save it again."
_REMEDY = "Save it with -v7.3."
_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # the types of numbers and text
_CLASSES_OF_PLAIN = range(4, 16)  # text, sparse and numeric arrays, which hold no further matrix
_DEEPEST = 50


def check_version_4(file: IO[bytes]) -> None:
    fields = Fields(file, _DAMAGED)
    fields.order = "<" if 0 <= fields.number("i") < 1000 else ">"
    refuse_too_large(fields.size, _REMEDY)
    file.seek(0)
    while file.tell() < fields.size:
        kind, rows, columns, is_complex, name_bytes = fields.take("5I")
        fields.require(kind // 10 % 10 < 6)
        fields.skip(name_bytes + rows * columns * (2 if is_complex else 1) * (8, 4, 4, 2, 2, 1)[kind // 10 % 10])


def check_version_5(file: IO[bytes]) -> None:
    fields, unpacked = Fields(file, _DAMAGED), 0
    file.seek(126)
    fields.order = "<" if fields.bytes(2) == b"IM" else ">"
    while file.tell() < fields.size:
        kind, length = fields.take("II")
        refuse_too_large(unpacked + length, _REMEDY)
        if kind == _COMPRESSED:  # its own checksum finds the damage
            unpacker, packed = zlib.decompressobj(), fields.bytes(length)
            while not unpacker.eof:
                piece = unpacker.decompress(packed, 1 << 24)
                fields.require(piece or unpacker.eof)
                packed, unpacked = unpacker.unconsumed_tail, unpacked + len(piece)
                refuse_too_large(unpacked, _REMEDY)
        else:
            fields.require(kind == _MATRIX)
            _check_matrix(fields, file.tell() + length, 0)
            unpacked += length


def _check_matrix(fields: Fields, end: int, depth: int) -> None:
    fields.require(end <= fields.size and depth < _DEEPEST)
    if fields.stream.tell() == end:  # an empty cell or field
        return
    flags = fields.take("4I")[2]
    is_plain, elements = flags & 0xFF in _CLASSES_OF_PLAIN, 0
    while fields.stream.tell() < end:
        kind = fields.number("I")
        kind, length = (kind & 0xFFFF, -4) if kind >> 16 else (kind, fields.number("I"))  # small ones share their tag
        if kind == _MATRIX and not is_plain:
            _check_matrix(fields, fields.stream.tell() + length, depth + 1)
        else:
            fields.require(kind in _PLAIN)
            fields.skip(4 if length < 0 else min(length + -length % 8, max(end - fields.stream.tell(), length)))
        elements += 1
    # Sizes, a name, values and perhaps imaginary ones; a sparse array has two lists of indices too.
    needed = 3 + bool(flags & 0x800) + 2 * (flags & 0xFF == 5)
    fields.require(fields.stream.tell() == end and (elements >= needed or not is_plain))
