"""The poll loop: read, land, and only then commit."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field

from connectors.kafka.admission import Admission
from connectors.kafka.bookmarks import Bookmarks
from connectors.kafka.landing import Counting, Landing, add_counting
from connectors.kafka.member import Member
from connectors.settings.farm import Farm

log = logging.getLogger(__name__)

_ROUND_S = 0.5
_CATCH_UP_S = 60
_REPORT_S = 600


@dataclass
class Pulse:
    """What other threads may know of the poll loop."""

    resting: threading.Event = field(default_factory=threading.Event)  # cleared while messages wait or are landed
    answered_s: float = field(default_factory=time.monotonic)  # when the broker last did
    lag: int = 0
    messages: int = 0
    dead_letters: int = 0
    failing_turbines: int = 0  # set by whoever counts


def consume(
    farm: Farm,
    stop: threading.Event,
    on_landed: Callable[[Counting], None],
    until_idle_s: float | None = None,
    patience_s: float = math.inf,
    pulse: Pulse | None = None,
) -> Landing:
    """Land messages until `stop` is set, or none has come for `until_idle_s`; with 0, until those that wait are read.

    `on_landed` is told which turbines have something to count, and must return at once. An error in writing
    passes up with nothing committed that it concerns.
    """
    pulse, admission, bookmarks = pulse or Pulse(), Admission(farm), Bookmarks(farm)
    messages_before, letters_before = pulse.messages, pulse.dead_letters
    landing = Landing(farm.store, admission, admission.settings.land_within_s)
    with closing(Member(admission.settings, admission.topics, bookmarks, stop, patience_s)) as member:
        heard_s = landed_s = told_s = reported_s = time.monotonic()
        landed: Counting = {}
        while not stop.is_set():
            records = member.poll()
            pulse.resting.clear()
            now_s = time.monotonic()
            if member.newly_dealt:
                # A consumer that died may have left files that it had committed but not yet counted.
                add_counting(landed, dict.fromkeys(turbine.id for turbine in farm.turbines) | landing.land_all())
                bookmarks.hand_over(landing.safe_offsets())
                landing.forget_offsets()
                member.resume()
                heard_s = now_s
            for record in records:
                bookmarks.note(record, landing.add(record, now_s, time.time_ns() // 1000))
                heard_s = now_s
                if landing.messages % 20 == 0 and landing.full:
                    add_counting(landed, landing.land_all())
                    member.commit(landing.safe_offsets())
            if member.drained:
                landing.read_up_to(member.positions)
            # While many messages wait, only the memory limit lands: files are then few and large.
            if now_s - landed_s >= (admission.settings.land_within_s if member.behind else _ROUND_S):
                add_counting(landed, landing.land_due(now_s))
                member.commit(landing.safe_offsets())
                landed_s = now_s
            # Counting waits too, since a dozen records of a turbine cost little more than one.
            if not member.behind or now_s - told_s >= _CATCH_UP_S:
                on_landed(landed)
                landed, told_s = {}, now_s
            if not member.behind:
                pulse.resting.set()
            pulse.lag, pulse.answered_s = member.lag, max(member.answered_s, pulse.answered_s)
            pulse.messages, pulse.dead_letters = (
                messages_before + landing.messages,
                letters_before + landing.dead_letters,
            )
            if now_s - reported_s >= _REPORT_S:
                _report(landing)
                reported_s = now_s
            if until_idle_s is not None and _idle(member, until_idle_s, now_s - heard_s):
                break
        add_counting(landed, landing.land_all())
        on_landed(landed)
        member.commit(landing.safe_offsets())
        bookmarks.hand_over(landing.safe_offsets())  # also where the broker is gone
    _report(landing)
    return landing


def _idle(member: Member, until_idle_s: float, silent_s: float) -> bool:
    return member.drained and silent_s >= until_idle_s if until_idle_s else member.has_read_backlog()


def _report(landing: Landing) -> None:
    log.info("Messages read: %d. Dead letters among them: %d.", landing.messages, landing.dead_letters)
