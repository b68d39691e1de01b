"""What reading a file brought to light."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

CONVERTED = " was converted from "


def is_harmless(note: str) -> bool:
    """Whether a note tells only of something that was done as asked, and so casts no doubt on any number."""
    return note.startswith("column ") and CONVERTED in note


@dataclass
class Findings:
    """How a file was understood (`facts`, by topic), and what was wrong with it, summed over its chunks."""

    facts: dict[str, str] = field(default_factory=dict)
    _faults: dict[str, tuple[int | None, str]] = field(default_factory=dict)

    def note(self, sentence: str) -> None:
        self._faults[sentence] = (None, "")

    def count(self, fault: str, number: int, first: str = "") -> None:
        """Adds to a count. `fault` follows the number, with `(s)` for a plural; the first example is kept."""
        if number:
            before, example = self._faults.get(fault, (0, first))
            self._faults[fault] = ((before or 0) + int(number), example)

    @contextmanager
    def unheard(self) -> Iterator[None]:
        """For a second pass over the same rows, whose faults must not count twice."""
        before = dict(self._faults)
        try:
            yield
        finally:
            self._faults = before

    @contextmanager
    def unless_it_fails(self) -> Iterator[None]:
        """For an attempt after which the same rows may be read in another way."""
        before = dict(self._faults)
        try:
            yield
        except Exception:
            self._faults = before
            raise

    @property
    def notes(self) -> list[str]:
        return [_sentence(fault, number, first) for fault, (number, first) in self._faults.items()]


def _sentence(fault: str, number: int | None, first: str) -> str:
    if number is None:
        return fault
    example = f" ({first})" if number == 1 else f" (first: {first})"
    return f"{number} {fault.replace('(s)', '' if number == 1 else 's')}{example if first else ''}"
