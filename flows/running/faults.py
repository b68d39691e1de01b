"""One turbine's fault holds up no other: it is logged at once, and raised when the others are done."""

import errno
import logging
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger(__name__)

_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)


class StoppedError(Exception):
    """Ends a step early. What it had committed stands, and the next run does the rest."""


class Faults(dict[str, Exception]):
    """By turbine."""

    @contextmanager
    def kept(self, turbine_id: str, step: str) -> Iterator[None]:
        try:
            yield
        except StoppedError:
            raise
        except Exception as fault:
            log.error("Turbine %s: the step `%s` failed: %s", turbine_id, step, fault)
            self.setdefault(turbine_id, fault)

    @property
    def of_disk(self) -> Exception | None:
        """A full or read-only disk, which every other turbine would meet too."""
        return next(filter(is_disk_fault, list(self.values())), None)

    def raise_first(self) -> None:
        if self:
            raise self.of_disk or self[min(self)]


def is_disk_fault(fault: BaseException) -> bool:
    return isinstance(fault, OSError) and fault.errno in _DISK_FAULTS
