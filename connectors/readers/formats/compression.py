"""Compressed streams, with a bound on what they may unpack to."""

import io
import lzma
import zipfile
import zlib
from typing import IO, Any

from connectors.readers import limits
from connectors.readers.findings import Findings
from pipeline.errors import InputError


def refuse_bomb(unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > limits.UNPACKED_BYTES:
        raise InputError(
            f"unpacks to more than the limit of {limits.UNPACKED_BYTES >> 30} GB. Split it into smaller files."
        )
    if unpacked_bytes > max(limits.PACKING_RATIO_FROM_BYTES, limits.PACKING_RATIO * packed_bytes):
        raise InputError(
            f"unpacks to more than {limits.PACKING_RATIO} times its size, which is the limit and which measurements "
            "never do. If it is sound, unpack it yourself."
        )


class Unpacking(io.RawIOBase):
    """Reads a decompressor. A stream that is cut off gives what it has, and a note."""

    def __init__(self, stream: Any, packed: IO[bytes], packed_bytes: int, findings: Findings) -> None:
        self._stream, self._packed, self._packed_bytes, self._findings = stream, packed, packed_bytes, findings
        self._unpacked_bytes = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._stream.read1(min(len(buffer), 1 << 20))
        except EOFError:
            self._findings.note("the compressed data is cut off, and was read as far as it goes")
            return 0
        except (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            raise InputError(f"the compressed data is damaged ({error}). Copy the file again.") from None
        self._unpacked_bytes += len(data)
        refuse_bomb(self._unpacked_bytes, self._packed_bytes)
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._stream.close()
        self._packed.close()
        super().close()
