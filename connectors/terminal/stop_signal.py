"""SIGTERM and Ctrl+C as a request to stop."""

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = (signal.SIGTERM, signal.SIGINT)


@contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
    """An event that the first signal sets. A second ends the process at once, which the store survives."""
    stop = threading.Event()

    def ask(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        # A handler runs between any two lines of the main thread, which may be holding the event's lock.
        _thread.start_new_thread(stop.set, ())

    earlier = {number: signal.signal(number, ask) for number in _SIGNALS}
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
