"""The settings of a live farm: its brokers, and a file that may change while a stream runs for months."""

import logging
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from connectors.settings.farm import Farm, load_farm
from connectors.settings.kafka import KafkaSettings, addresses
from pipeline.errors import InputError

log = logging.getLogger(__name__)

VARIABLE = "BEACHMARK_KAFKA_BOOTSTRAP"


def live_farm(path: Path, bootstrap: str | None) -> Farm:
    """The farm, with a `[kafka]` table."""
    farm = with_brokers(load_farm(path), bootstrap)
    kafka_settings(farm)
    return farm


def with_brokers(farm: Farm, bootstrap: str | None) -> Farm:
    """The brokers of the command line or the environment stand before the farm file's."""
    source, bootstrap = ("--bootstrap", bootstrap) if bootstrap else (VARIABLE, os.environ.get(VARIABLE))
    if not bootstrap:
        return farm
    try:
        brokers = {"bootstrap": addresses(bootstrap)}
    except ValueError as error:
        raise InputError(f"{source}: {error}") from None
    return farm.model_copy(update={"kafka": (farm.kafka or KafkaSettings()).model_copy(update=brokers)})


def kafka_settings(farm: Farm) -> KafkaSettings:
    if farm.kafka is None:
        raise InputError(f'{farm.path}: there is no [kafka] table. Add one, with bootstrap = "host:port".')
    return farm.kafka


def latest_farm(farm: Farm) -> Callable[[], Farm]:
    """A function that reads the farm file anew, and gives the last sound version while the file has a fault."""

    def latest() -> Farm:
        nonlocal farm
        with suppress(InputError):
            farm = with_brokers(load_farm(farm.path), None)
        return farm

    return latest


class LiveSettings:
    """Follows the farm file. A stream that kept old settings would undo what `assess` does with the new ones."""

    def __init__(self, path: Path, bootstrap: str | None = None) -> None:
        self._bootstrap = bootstrap
        self.farm = live_farm(path, bootstrap)
        self._read = self._seen = self._content()

    def reload(self) -> bool:
        """Take up a changed file, once it has been the same at two calls and so is not half saved."""
        before, self._seen = self._seen, self._content()
        if self._seen != before or self._seen == self._read:
            return False
        self._read = self._seen
        try:
            self.farm = live_farm(self.farm.path, self._bootstrap)
        except InputError as error:
            log.warning("The farm file has changed but cannot be used, so the earlier settings stay. %s", error)
            return False
        log.info("The farm file has changed: going on with the new settings.")
        return True

    def _content(self) -> bytes:
        try:
            return self.farm.path.read_bytes()
        except OSError:
            return b""
