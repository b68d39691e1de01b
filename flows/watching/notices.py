"""Tells people of each alarm and warning: once when it opens, and once when it clears."""

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from filelock import FileLock, Timeout

from connectors.reports.notify import VARIABLE, Address, Notice, NotSentError, addresses
from connectors.settings.farm import Farm
from connectors.store.names import safe_name
from connectors.store.told import FOLDER, AlertKey, KeyList, key_list
from flows.assessment.status import LIVE_LEAD_US, read_status
from pipeline.alerts import Alert
from pipeline.errors import InputError
from pipeline.units import SECOND_US, iso

log = logging.getLogger(__name__)

WATCH_S = 30.0
MANY = 10  # more alerts of one code than this go in one notice: a broker that stops silences every turbine
_LOCK_S = 120
_REMIND_S = 600

Open = dict[AlertKey, list[Alert]]

_announcing = ContextVar("announcing", default=False)
_complained_s: dict[str, float] = {}


@contextmanager
def announcing(farm: Farm, assessed: bool = True) -> Iterator[None]:
    """Send notices when the job in the block ends, also if it fails. Of nested blocks, the outermost does."""
    outermost, token = not _announcing.get(), _announcing.set(True)
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        outermost = False
        raise
    finally:
        _announcing.reset(token)
        if outermost:
            send_notices(farm, assessed)


@contextmanager
def watching(farm: Callable[[], Farm]) -> Iterator[None]:
    """Send notices every half minute while the block runs, since silence opens alarms too, and if it fails."""
    end = threading.Event()

    def watch() -> None:
        while not end.wait(WATCH_S):
            send_notices(farm(), assessed=False)

    thread = threading.Thread(target=watch, name="notices", daemon=True)
    for address in addresses():
        _is_usable(address)  # a slip is told at the start, not with the first alarm
    thread.start()
    try:
        yield
    except Exception:
        send_notices(farm(), assessed=False)
        raise
    finally:
        end.set()
        thread.join()


def send_notices(farm: Farm, assessed: bool = True) -> None:
    """Tell each address what has opened and cleared since it was last told. This never raises.

    Unless the caller has just `assessed`, results that are behind the data wait for the daily assessment first.
    """
    if not addresses():
        return
    try:
        (farm.store / FOLDER).mkdir(parents=True, exist_ok=True)
        # The alerts are read under the lock, or a slow job would clear what a faster one has just opened.
        with FileLock(farm.store / FOLDER / "lock", timeout=_LOCK_S):
            alerts = _open_alerts(farm)
            early = _early(key_list(farm.store, "waiting"), alerts)
            for address in filter(_is_usable, addresses()):
                _tell(farm, address, alerts, () if assessed else early)
    except Timeout:
        return  # the job that holds the lock is sending, and the next one sends the rest
    except Exception as fault:
        _complain(f"No notice can be sent: {fault}.")


def _open_alerts(farm: Farm) -> Open:
    try:
        alerts = read_status(farm).alerts
    except (InputError, OSError) as fault:
        alerts = [Alert("store_damaged", f"the results cannot be read: {fault}")]
    found = defaultdict(list)
    for alert in alerts:
        if alert.level != "note":
            found[AlertKey.of(alert.code, alert.turbine, alert.weld)].append(alert)
    return dict(found)


def _early(waiting: KeyList, alerts: Open) -> list[AlertKey]:
    """The `not_current` alerts that are too young to have met a daily assessment."""
    seen_s, behind = waiting.read(), [key for key in alerts if key.code == "not_current"]
    for key in seen_s.keys() ^ behind:
        (waiting.remove if key in seen_s else waiting.add)(key)
    return [key for key in behind if key not in seen_s or (time.time() - seen_s[key]) * SECOND_US < LIVE_LEAD_US]


def _tell(farm: Farm, address: Address, alerts: Open, early: Collection[AlertKey]) -> None:
    """A notice is noted after it has gone, so a kill in between repeats it rather than losing it."""
    told = key_list(farm.store, address.key)
    told_s = told.read()
    audible = {key: [alert for alert in own if alert.muted is None] for key, own in alerts.items()}
    opened = [key for key, own in audible.items() if own and key not in told_s and key not in early]
    cleared = [key for key in told_s if key not in alerts and not _is_hidden(key, alerts)]
    try:
        for keys in _batches(opened):
            address.send(_opening(farm, keys, audible))
            for key in keys:
                told.add(key)
        for keys in _batches(cleared):
            address.send(_clearing(farm, keys, told_s))
            for key in keys:
                told.remove(key)
    except NotSentError as error:
        _complain(f"A notice to address {address.number} of {VARIABLE} was not sent ({error}). It is tried again.")


def _is_hidden(key: AlertKey, alerts: Open) -> bool:
    """Whether the alert may be missing only because its results cannot be had. That is no all-clear."""
    causes = [AlertKey("store_damaged", "", ""), AlertKey("store_damaged", key.turbine, "")]
    return any(cause in alerts for cause in [*causes, AlertKey("no_result", key.turbine, key.weld)])


def _batches(keys: Iterable[AlertKey]) -> Iterator[list[AlertKey]]:
    by_code = defaultdict(list)
    for key in keys:
        by_code[key.code].append(key)
    for own in by_code.values():
        yield from [own] if len(own) > MANY else ([key] for key in own)


def _opening(farm: Farm, keys: list[AlertKey], alerts: Open) -> Notice:
    level, lines = alerts[keys[0]][0].level, [f"{alert}." for key in keys for alert in alerts[key]]
    return Notice(level, _title(farm, level, keys), "\n".join(lines))


def _clearing(farm: Farm, keys: list[AlertKey], told_s: dict[AlertKey, float]) -> Notice:
    lines = [f"cleared {key.code}{_place(farm, key)}, reported at {iso(int(told_s[key] * SECOND_US))}." for key in keys]
    return Notice("cleared", _title(farm, "cleared", keys), "\n".join(lines))


def _title(farm: Farm, kind: str, keys: list[AlertKey]) -> str:
    place = _place(farm, keys[0]) if len(keys) == 1 else f" at {len(keys)} places"
    return " ".join(f"{farm.name}: {kind} {keys[0].code}{place}".split())


def _place(farm: Farm, key: AlertKey) -> str:
    """The turbine and weld by their true ids, as far as the farm file still has them."""
    names = (name for turbine in farm.turbines for name in (turbine.id, *(weld.id for weld in turbine.welds)))
    ids = {safe_name(name): name for name in names}
    place = " ".join(ids.get(name, name) for name in (key.turbine, key.weld) if name)
    return place and f" at {place}"


def _is_usable(address: Address) -> bool:
    if not address.is_understood:
        _complain(f"Address {address.number} of {VARIABLE} is none that Apprise knows, so it gets no notices.")
    return address.is_understood


def _complain(text: str) -> None:
    """Log it, but not each half minute."""
    if time.monotonic() - _complained_s.get(text, -_REMIND_S) >= _REMIND_S:
        _complained_s[text] = time.monotonic()
        log.warning("%s", text)
