"""A stream of text as blocks of whole lines in UTF-8."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from connectors.readers import limits
from connectors.readers.findings import Findings
from pipeline.errors import InputError


def read_blocks(stream: IO[bytes], encoding: str, findings: Findings, size: int | None = None) -> Iterator[bytes]:
    """Lines end in a line feed, all but perhaps the file's last, which then comes alone."""
    rest = b""
    for number, piece in enumerate(_pieces(stream, encoding, findings, size or limits.BLOCK_BYTES)):
        block = rest + (piece if number else piece.removeprefix(codecs.BOM_UTF8))
        if b"\r" in block and (b"\n" not in block or block.find(b"\n") > block.find(b"\r") + 2):
            # Old Macintosh line ends. The last one may yet be followed by a line feed.
            block = block[:-1].replace(b"\r\n", b"\n").replace(b"\r", b"\n") + block[-1:]
        _refuse_long_lines(block)
        end = block.rfind(b"\n") + 1
        if end and b'"' in block and block.count(b'"', 0, end) % 2:
            # A cell in quotes may hold a line break, and is better not cut.
            opened = block.rfind(b"\n", 0, block.rfind(b'"', 0, end)) + 1
            end = opened if opened and end - opened < 4096 else end
        rest = block[end:]
        if end:
            yield block[:end]
    if rest := rest.rstrip(b"\x1a"):
        yield rest[:-1] + b"\n" if rest.endswith(b"\r") else rest


def _pieces(stream: IO[bytes], encoding: str, findings: Findings, size: int) -> Iterator[bytes]:
    decoder = None if encoding == "utf-8" else codecs.getincrementaldecoder(encoding)("replace")
    while piece := stream.read(size):
        piece = decoder.decode(piece).encode(errors="replace") if decoder else piece
        if b"\0" in piece:
            # A power cut leaves zeros where data should have been. The ? spoils the cell that they cut short.
            findings.note("zero bytes, as a power cut leaves them, were skipped")
            piece = re.sub(rb"\0+", b"?\n", re.sub(rb"\n\0+", b"\n", piece))
        yield piece


def _refuse_long_lines(block: bytes) -> None:
    start = 0
    while len(block) - start > limits.LINE_BYTES:
        start = block.rfind(b"\n", start, start + limits.LINE_BYTES + 1) + 1
        if not start:
            raise InputError(
                f"a line is longer than the limit of {limits.LINE_BYTES >> 20} MB. Export a table with one row for "
                "each time, as CSV or Parquet."
            )
