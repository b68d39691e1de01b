"""Kafka records as the consumer gets them, for tests that need no broker."""

import json
from types import SimpleNamespace

from connectors.settings.farm import load_farm
from pipeline.units import to_us
from tests.farms import START, write_farm

START_US = to_us(START.to_pydatetime())
NOW_US = START_US + 10 * 86_400_000_000


def live_farm(folder, kafka="", turbines=("T01", "T02")):
    return load_farm(write_farm(folder, turbines, top=f"[kafka]\n{kafka}"))


def record(body, key="T01", topic="strain", offset=0, partition=0, headers=()):
    value = json.dumps(body).encode() if isinstance(body, dict) else body
    key = key.encode() if isinstance(key, str) else key
    place = {"topic": topic, "partition": partition, "offset": offset}
    return SimpleNamespace(**place, key=key, value=value, headers=headers, timestamp=0)


def strain(second=0, seconds=10, **changes):
    channels = {name: [float(second + index) for index in range(seconds)] for name in ("G090", "G210", "G330")}
    return {"start": START_US / 1e6 + second, "rate_hz": 1, "channels": channels} | changes
