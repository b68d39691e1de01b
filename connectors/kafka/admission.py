"""Whether a message can be used, by the same rules as an archive file."""

from dataclasses import dataclass, replace

import numpy as np
from kafka.consumer.fetcher import ConsumerRecord

from connectors.archive.parts import plausible_times
from connectors.kafka import arrow_codec, json_codec
from connectors.kafka.message import Message, Reading, UnusableMessageError, stamp_text
from connectors.readers import mark_missing, match_columns
from connectors.settings.farm import Farm, Turbine
from connectors.settings.kafka import KINDS
from connectors.settings.live import kafka_settings
from connectors.settings.model import suggestion
from connectors.settings.sources import zone_named
from pipeline.errors import InputError
from pipeline.signals.runs import cut_at_steps_back
from pipeline.signals.samples import Samples, merge
from pipeline.units import DAY_US, SECOND_US, iso

_JITTER_US = 10_000  # by which stamps may crowd together before they count as too fast


@dataclass(frozen=True)
class Admitted:
    turbine: str
    kind: str
    channels: tuple[str, ...]
    samples: Samples
    runs: tuple[Samples, ...] = ()  # the same samples apart, where the clock steps back within the message


@dataclass(frozen=True)
class Verdict:
    """There are both samples and a reason where only some stamps of a message are wrong."""

    turbine: str
    admitted: Admitted | None = None
    reason: str = ""


class Admission:
    def __init__(self, farm: Farm) -> None:
        self.settings = kafka_settings(farm)
        self._turbines = {turbine.id: turbine for turbine in farm.turbines}
        self._present_ids = {old_id: turbine.id for turbine in farm.turbines for old_id in turbine.formerly}
        sources = {(turbine.id, kind): source for turbine in farm.turbines for kind, source in turbine.sources.items()}
        self._columns = {(turbine, kind): self._turbines[turbine].columns(kind) for turbine, kind in sources}
        self._earliest_us = {(name, kind): plausible_times(self._turbines[name], kind)[0] for name, kind in sources}
        self._kinds = {self.settings.topic(kind): kind for kind in KINDS if any(kind == of for _, of in sources)}
        self._readings = {
            kind: Reading(
                self.settings.limits,
                {
                    name: zone_named(each.timezone)
                    for (present, of), each in sources.items()
                    if of == kind and each.timezone
                    for name in (present, *self._turbines[present].formerly)
                },
            )
            for kind in KINDS
        }

    @property
    def topics(self) -> list[str]:
        """Those of the kinds of data that some turbine has. Messages of another kind wait in Kafka."""
        return list(self._kinds)

    def judge(self, record: ConsumerRecord, now_us: int) -> Verdict:
        name = record.key.decode(errors="backslashreplace") if record.key else None
        kind = self._kinds[record.topic]
        try:
            message = self._decode(record, name, self._readings[kind])
            name = message.turbine
            turbine = self._turbine(name, kind)
            channels, samples = self._samples(message, turbine, kind)
            samples, reason = self._in_time(samples, turbine, kind, now_us)
            once, steps_back = self._in_order(samples), (samples.time_us[1:] < samples.time_us[:-1]).any()
            runs = tuple(cut_at_steps_back(samples)) if steps_back else ()
            return Verdict(turbine.id, Admitted(turbine.id, kind, channels, once, runs), reason)
        except (UnusableMessageError, InputError) as error:
            reason = str(error)
        except Exception as error:  # whatever a message holds, it must not stop those behind it for good
            reason = f"it cannot be decoded ({type(error).__name__}: {str(error)[:200]})"
        return Verdict(_printable(name or "")[:70], reason=_printable(reason).rstrip(".")[:600])

    def _decode(self, record: ConsumerRecord, key: str | None, reading: Reading) -> Message:
        payload, limit = record.value, self.settings.limits.max_bytes
        if not payload:
            raise UnusableMessageError("it is empty")
        if len(payload) > limit:
            raise UnusableMessageError(f"its {len(payload)} bytes are more than kafka.limits.max_bytes ({limit})")
        declared = b"".join(value or b"" for name, value in record.headers if name.lower() == "content-type")
        is_arrow = arrow_codec.CONTENT_TYPE.encode() in declared.lower() or payload.startswith(arrow_codec.MAGIC)
        return (arrow_codec if is_arrow else json_codec).decode(payload, key, reading)

    def _turbine(self, name: str | None, kind: str) -> Turbine:
        if name is None:
            raise UnusableMessageError("it names no turbine: send the turbine's id as the key")
        name = self._present_ids.get(name, name)
        if name not in self._turbines:
            hint = suggestion(name[:70], list(self._turbines))
            raise UnusableMessageError(
                f"the farm has no turbine {name!r:.70}. {hint if hint[0] == 'D' else ''}".strip()
            )
        if (name, kind) not in self._columns:
            raise UnusableMessageError(f"turbine {name!r} has no [turbines.{kind}] table to say what its columns mean")
        return self._turbines[name]

    def _samples(self, message: Message, turbine: Turbine, kind: str) -> tuple[tuple[str, ...], Samples]:
        """The channels under the settings' names. Further ones are kept too, for a ring that is added later."""
        wanted, names = self._columns[turbine.id, kind], list(message.channels)
        places = match_columns(wanted, names)
        known = {names[place]: name for name, place in zip(wanted, places, strict=True) if place is not None}
        if not known:
            raise UnusableMessageError(
                f"it holds none of the turbine's {kind} channels ({', '.join(wanted):.200}), only {names!r:.200}"
            )
        if texts := [name for name in known if message.channels[name] is None]:
            raise UnusableMessageError(f"channel {texts[0]!r} holds something else than numbers")
        rows = {
            known.get(name, name): values
            for name, values in message.channels.items()
            if values is not None and (name in known or (name.isprintable() and 0 < len(name) <= 200))
        }
        channels = tuple(sorted(rows))
        values = np.array([rows[name] for name in channels])
        return channels, Samples(message.time_us, mark_missing(values, turbine.sources[kind], channels))

    def _in_time(self, samples: Samples, turbine: Turbine, kind: str, now_us: int) -> tuple[Samples, str]:
        limits = self.settings.limits
        earliest, latest = (
            self._earliest_us[turbine.id, kind],
            now_us + round(limits.max_ahead_hours * 3600 * SECOND_US),
        )
        too_early = "more than a year before the turbine was commissioned" if kind == "strain" else "before 1975"
        if limits.max_age_days is not None and now_us - limits.max_age_days * DAY_US > earliest:
            earliest = now_us - round(limits.max_age_days * DAY_US)
            too_early = f"older than kafka.limits.max_age_days ({limits.max_age_days:g})"
        good = (samples.time_us >= earliest) & (samples.time_us <= latest)
        if good.all():
            return samples, ""
        wrong = int(samples.time_us[~good][0])
        too_late = f"more than kafka.limits.max_ahead_hours ({limits.max_ahead_hours:g}) ahead of {iso(now_us)}"
        reason = f"the time {stamp_text(wrong)} is {too_early if wrong < earliest else too_late}"
        if not good.any():
            raise UnusableMessageError(reason)
        kept = replace(samples, time_us=samples.time_us[good], values=samples.values[:, good])
        return kept, f"{reason}; {len(samples) - len(kept)} of its {len(samples)} samples were left out"

    def _in_order(self, samples: Samples) -> Samples:
        once = merge([samples])
        if len(once) < len(samples):
            again = once.values[:, np.searchsorted(once.time_us, samples.time_us)]
            if ((again != samples.values) & ~np.isnan(samples.values)).any():
                raise UnusableMessageError("different samples share a time: send finer stamps, or start and rate_hz")
        limit = self.settings.limits.max_rate_hz
        if (len(once) - 1) * SECOND_US > limit * int(once.time_us[-1] - once.time_us[0] + _JITTER_US):
            raise UnusableMessageError(f"its samples come faster than kafka.limits.max_rate_hz ({limit:g})")
        return once


def _printable(text: str) -> str:
    """Words from a message end up in logs and terminals."""
    return text if text.isprintable() else ascii(text)[1:-1]
