"""The alarm `messages_lost`: open while the time that lost Kafka messages held is missing from the tables."""

from collections.abc import Iterator

import numpy as np

from connectors.settings.farm import Farm, Turbine
from connectors.store.columns import array
from connectors.store.offsets import Bookmark, Gap, Loss, close_loss, read_bookmarks, widest_step_us
from connectors.store.store import Store, TurbineStore
from connectors.store.tables import RECORDS, TABLES
from pipeline.alerts import Alert
from pipeline.errors import InputError
from pipeline.spans import FOREVER, Span
from pipeline.units import RECORD_US, SECOND_US, floor, iso

_SOURCES = {"strain": "strain", "scada": "SCADA", "metocean": "wave data"}
_CLEANED_US = 2 * SECOND_US  # which cleaning may take from a record that has all its samples
_REMEDY = "Send that time again, or bring it as files; `beachmark stream --clear-lost` accepts the loss"


def lost_message_alarms(farm: Farm) -> list[Alert]:
    """An alarm for each turbine and loss whose gap is not filled, and one for a loss that shows no gap."""
    return [alarm for bookmark, loss in _losses(farm) for alarm in _alarms(farm, bookmark, loss)]


def clear_losses(farm: Farm) -> list[Alert]:
    """Accept every loss that has been found so far, and give the alarms that this closes."""
    alarms = lost_message_alarms(farm)
    for bookmark, loss in _losses(farm):
        close_loss(farm.store, bookmark, loss)
    return alarms


def close_filled_losses(farm: Farm) -> None:
    """Forget the losses that can open no alarm again, so that `status` need not look at them for ever."""
    for bookmark, loss in _losses(farm):
        heard = all(gap.to_us is not None or gap.continued for gap in loss.gaps.values())
        if heard and not loss.watch and not _alarms(farm, bookmark, loss):
            close_loss(farm.store, bookmark, loss)


def _losses(farm: Farm) -> Iterator[tuple[Bookmark, Loss]]:
    return ((bookmark, loss) for bookmark in read_bookmarks(farm.store) for loss in bookmark.losses)


def _alarms(farm: Farm, bookmark: Bookmark, loss: Loss) -> list[Alert]:
    what = f"deleted {loss.messages} message{'s' * (loss.messages > 1)}" if loss.messages else "lost messages"
    cause = f"Kafka {what} of topic {bookmark.topic}, partition {bookmark.partition}, unread"
    gaps = [(turbine, loss.gaps[turbine.id]) for turbine in farm.turbines if turbine.id in loss.gaps]
    alarms = []
    for turbine, gap in gaps:
        # Where nothing has come since, only messages that are known to be lost tell of a gap.
        awaited = bool(loss.messages) and not gap.continued
        if (gap.to_us is not None or awaited) and (span := _missing(farm, turbine, bookmark.kind, gap)):
            text = f"{cause}: {_SOURCES[bookmark.kind]} is missing {_in_words(span)}. {_REMEDY}"
            since_us = span[0] if span[0] > -FOREVER else loss.found_us
            alarms.append(Alert("messages_lost", text, turbine=turbine.id, since=iso(since_us)))
    explained = any(gap.to_us is not None or not (gap.continued and loss.followed) for gap in loss.gaps.values())
    if loss.messages and not explained:
        text = (
            f"{cause}. The data shows no gap, so they held late data or repeats, or are yet to be missed. "
            "Send again what may be missing, and close this with `beachmark stream --clear-lost`"
        )
        alarms.append(Alert("messages_lost", text, since=iso(loss.found_us)))
    return alarms


def _in_words(span: Span) -> str:
    if span[0] == -FOREVER:
        return f"before {iso(span[1])}"
    return f"from {iso(span[0])} " + ("on" if span[1] == FOREVER else f"to {iso(span[1])}")


def _missing(farm: Farm, turbine: Turbine, kind: str, gap: Gap) -> Span | None:
    """From the first to the last moment of a gap that the tables lack."""
    if kind not in turbine.sources:
        return None
    start_us = -FOREVER if gap.from_us is None else gap.from_us + max(gap.step_us, 1)
    end_us = FOREVER if gap.to_us is None else gap.to_us
    try:
        held = _held(Store(farm.store).turbine(turbine.id), turbine, kind, (start_us, end_us))
    except (InputError, OSError):  # a damaged table shows nothing to be there
        held = []
    if held:  # a side that is not known counts as filled once there is data on it
        start_us = held[0][0] if gap.from_us is None else start_us
        end_us = held[-1][1] if gap.to_us is None else end_us
    holes, reached_us = [], start_us
    for first_us, last_us in [*held, (end_us, end_us)]:
        if first_us - reached_us > widest_step_us(kind, gap.step_us) - _usual_us(kind, gap):
            holes.append((reached_us, first_us))
        reached_us = max(reached_us, last_us + _usual_us(kind, gap))
    return (holes[0][0], holes[-1][1]) if holes else None


def _usual_us(kind: str, gap: Gap) -> int:
    """The time that one sample stands for."""
    return gap.step_us if kind == "strain" else max(gap.step_us, RECORD_US)


def _held(store: TurbineStore, turbine: Turbine, kind: str, span: Span) -> list[Span]:
    """The first and last sample of each stored record that reaches into the span and has no hole, in time order."""
    if kind != "strain":
        late_us = RECORD_US * (getattr(turbine, kind).stamp == "end")
        rows = store.read(TABLES[kind], [], None, _record(span[0] - late_us), span[1] - late_us)
        return [(start_us + late_us,) * 2 for start_us in array(rows, "start").tolist()] if rows else []
    rows = store.read(RECORDS, ["first_sample", "last_sample", "coverage"], None, _record(span[0]), span[1])
    if not rows:
        return []
    first_us, last_us = array(rows, "first_sample"), array(rows, "last_sample")
    inside_us = np.minimum(last_us, span[1]) - np.maximum(first_us, span[0])
    hole_us = last_us - first_us - array(rows, "coverage") * RECORD_US
    whole = (inside_us > 0) & (hole_us <= np.minimum(inside_us / 2, _CLEANED_US))
    return sorted(zip(first_us[whole].tolist(), last_us[whole].tolist(), strict=True))


def _record(time_us: int) -> int:
    return max(floor(time_us, RECORD_US), -FOREVER)
