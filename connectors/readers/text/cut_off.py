"""Whether the last cell of a file is whole. Many programs end a file without a line end, and so does a power cut."""

import re
from collections.abc import Sequence

import numpy as np

from connectors.readers.text.header import kind_of

_NUMBER = re.compile(r"[+-]?\d*(?:[.,](?P<decimals>\d*))?(?P<exponent>[eE][+-]?\d*)?", re.ASCII)


def is_cut_short(cell: str, above: Sequence[str]) -> bool:
    """By the cells above it. What may pass unnoticed is the loss of a last decimal or two, which does no harm."""
    cell, above = cell.strip(), [other.strip() for other in above if kind_of(other) != "empty"]
    if not cell or not above:
        return False
    if kind_of(above[-1]) in ("stamp", "date", "clock"):
        return len(cell) < min(map(len, above)) and above[-1][: len(cell) // 2] == cell[: len(cell) // 2]
    last, others = _NUMBER.fullmatch(cell), [found for other in above if (found := _NUMBER.fullmatch(other))]
    if last is None or not others:
        return False
    if len(last["exponent"] or "") < min(len(other["exponent"] or "") for other in others):
        return True
    if len(others) <= 5:
        return False
    decimals, usual = len(last["decimals"] or ""), {len(other["decimals"] or "") for other in others}
    if decimals < (min(usual) if len(usual) == 1 or not decimals else min(usual) - 2):
        return True
    return not decimals and len(cell) < len(above[-1]) and _jumps([*(other[0] for other in others), cell])


def _jumps(cells: list[str]) -> bool:
    """Whether the last step is far beyond all others, as from 776 to 77."""
    try:
        steps = np.abs(np.diff([float(cell.replace(",", ".")) for cell in cells]))
    except ValueError:
        return True  # a bare sign
    return len(steps) > 20 and bool(steps[-1] > 3 * steps[:-1].max())
