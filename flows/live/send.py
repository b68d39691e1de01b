"""Sends a farm's archive files to Kafka, as a gateway would."""

import heapq
import logging
import shutil
import tempfile
from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from time import monotonic, sleep

from connectors.archive.parts import Archive, Part, ScratchError, UnreadableError
from connectors.kafka.gateway import Gateway, Outgoing, messages
from connectors.settings.dates import given_time
from connectors.settings.farm import Farm, Turbine
from connectors.settings.live import kafka_settings
from connectors.settings.model import suggestion
from pipeline.errors import InputError
from pipeline.signals.samples import merge
from pipeline.spans import FOREVER, Span
from pipeline.units import RECORD_US, SECOND_US

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Sending:
    encoding: str = "arrow"
    message_s: float = 10.0  # of strain; a message of conditions holds a record
    speed: float | None = None  # times real time; None is as fast as possible
    turbines: Sequence[str] = ()
    span: Span = (-FOREVER, FOREVER)


def sent_span(start: str | None, end: str | None) -> Span:
    return given_time(start, "--from", "time") if start else -FOREVER, given_time(
        end, "--to", "time"
    ) if end else FOREVER


def send_farm(farm: Farm, sending: Sending) -> Counter[str]:
    """The number of messages that the brokers have confirmed, by topic."""
    outgoing, sent = archive_messages(farm, sending), Counter[str]()
    with closing(outgoing):
        if (first := next(outgoing, None)) is None:
            raise InputError(
                f"{farm.path}: the turbines' `files` hold no sample to send"
                + (" between --from and --to" if sending.span != (-FOREVER, FOREVER) else "")
                + ". `beachmark check` shows how they are read."
            )
        with Gateway(kafka_settings(farm)) as gateway:
            queue = chain([first], outgoing)
            for message in _paced(queue, sending.speed) if sending.speed else queue:
                gateway.send(message)
                sent[message.topic] += 1
    return sent


def archive_messages(farm: Farm, sending: Sending) -> Generator[Outgoing, None, None]:
    archives = [_as_stamped(farm, turbine, kind) for turbine in _chosen(farm, sending) for kind in turbine.sources]
    with tempfile.TemporaryDirectory(prefix="beachmark-send-") as scratch:
        streams = [_stream(farm, each, sending, Path(scratch, str(index))) for index, each in enumerate(archives)]
        # Only a paced run reads the turbines side by side, since that keeps a part of each in memory.
        yield from heapq.merge(*streams) if sending.speed else chain(*streams)


def _chosen(farm: Farm, sending: Sending) -> list[Turbine]:
    ids = [turbine.id for turbine in farm.turbines]
    for name in sending.turbines:
        if name not in ids:
            raise InputError(f"--turbine: {farm.path} has no turbine {name!r}. {suggestion(name, ids)}")
    return [turbine for turbine in farm.turbines if turbine.id in (sending.turbines or ids)]


def _as_stamped(farm: Farm, turbine: Turbine, kind: str) -> Archive:
    """Means that are stamped at their end are sent so; it is the receiving side that moves them."""
    archive = Archive.of(farm, turbine, kind)
    if kind == "strain":
        return archive
    source = archive.request.source.model_copy(update={"stamp": "start"})
    return replace(archive, request=replace(archive.request, source=source))


def _stream(farm: Farm, archive: Archive, sending: Sending, scratch: Path) -> Iterator[Outgoing]:
    request, files = archive.request, list(archive.files())
    period_us = round(sending.message_s * SECOND_US) if archive.kind == "strain" else RECORD_US
    if sending.speed and len(files) > 1:
        files.sort(key=lambda file: [part.span for part in _parts(archive, file, scratch, [])[:1]])
    for file in files:
        notes: list[str] = []
        try:
            for part in _parts(archive, file, scratch, notes):
                runs = (merge([run]).between(*sending.span) for run in archive.load(part, notes))
                for _, piece in (piece for run in runs for piece in run.split(period_us)):
                    yield from messages(
                        kafka_settings(farm), sending.encoding, request.turbine, archive.kind, request.columns, piece
                    )
        except UnreadableError as error:
            notes.append(error.args[1])
        for note in dict.fromkeys(notes):
            log.warning("%s: %s", request.turbine, note)
    shutil.rmtree(scratch, ignore_errors=True)


def _parts(archive: Archive, file: str, scratch: Path, notes: list[str]) -> list[Part]:
    """None of a file that fails half-way, as in a replay."""
    shutil.rmtree(scratch, ignore_errors=True)
    try:
        return sorted(archive.index(file, scratch, notes))
    except ScratchError:
        raise
    except (ValueError, OSError) as error:
        notes.append(archive.problem(file, error))
        return []


def _paced(outgoing: Iterable[Outgoing], speed: float) -> Iterator[Outgoing]:
    """Each message when its last sample is due. A gap in all the data takes no longer than one record."""
    due_s = reached_us = None
    for message in outgoing:
        if due_s is None or reached_us is None:
            due_s, reached_us = monotonic(), message.end_us
        due_s += min(max(message.end_us - reached_us, 0), RECORD_US) / SECOND_US / speed
        reached_us = max(reached_us, message.end_us)
        sleep(max(due_s - monotonic(), 0))
        yield message
