"""Reading a binary header, with no trust in the lengths that it claims."""

import io
import struct
from typing import IO, Any

from pipeline.errors import InputError


class Fields:
    """The fields of a stream, one after another. One that would pass its end is refused with `damaged`."""

    def __init__(self, stream: IO[bytes], damaged: str, order: str = "<") -> None:
        self.stream, self.damaged, self.order = stream, damaged, order
        position, self.size = stream.tell(), stream.seek(0, io.SEEK_END)
        stream.seek(position)

    def require(self, condition: object) -> None:
        if not condition:
            raise InputError(self.damaged)

    def bytes(self, count: int) -> bytes:
        self.require(0 <= count <= self.size - self.stream.tell())
        return self.stream.read(count)

    def skip(self, count: int) -> None:
        self.require(0 <= count <= self.size - self.stream.tell())
        self.stream.seek(count, io.SEEK_CUR)

    def take(self, layout: str) -> tuple[Any, ...]:
        """The values of a `struct` layout."""
        return struct.unpack(self.order + layout, self.bytes(struct.calcsize(self.order + layout)))

    def number(self, layout: str) -> Any:
        return self.take(layout)[0]

    def text(self, length_layout: str) -> str:
        """Text after its length, in UTF-8 or else Windows' Western code page."""
        return decoded(self.bytes(self.number(length_layout))).rstrip("\0")


def decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")
