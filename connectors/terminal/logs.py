"""Where Beachmark's log goes when it is the program, and not a library."""

import logging
import sys

# An installed Beachmark has all its modules under its own name.
_PACKAGES = ("beachmark",) if __name__.startswith("beachmark.") else ("beachmark", "flows", "connectors")


class _StandardError(logging.Handler):
    """Finds standard error anew for each line, so that lines come out above a progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        print(self.format(record), file=sys.stderr, flush=True)


def set_up_logs(*others: logging.Handler) -> None:
    """Send Beachmark's log to standard error and to the other handlers, and nowhere else."""
    for package in _PACKAGES:
        logger = logging.getLogger(package)
        logger.handlers, logger.propagate = [_StandardError(), *others], False
        logger.setLevel(logging.INFO)
