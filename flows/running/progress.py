"""How far a job has come, as shares of the whole."""

from collections.abc import Callable


class Share:
    """A part of a job's progress, which can be handed on in smaller parts."""

    def __init__(self, report: Callable[[float], None] = lambda _: None, size: float = 1.0) -> None:
        self._report, self._size, self._left = report, size, size

    def part(self, fraction: float) -> "Share":
        """This fraction of the whole share. What the part reports counts here too."""
        return Share(self._advance, fraction * self._size)

    def advance(self, fraction: float) -> None:
        self._advance(fraction * self._size)

    def finish(self) -> None:
        self._advance(self._left)

    def _advance(self, amount: float) -> None:
        amount = min(amount, self._left)
        self._left -= amount
        self._report(amount)
