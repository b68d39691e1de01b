"""A simulated signal, and reading files as the replay does."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from connectors.readers import Request, read_samples
from connectors.settings.sources import ScadaSource, StrainSource

START = datetime(2024, 3, 14, 23, 59, 56)
GAUGES = ("G090", "G210", "G330")
STAMPS = [START + timedelta(milliseconds=40 * row) for row in range(200)]
VALUES = np.random.default_rng(1).normal(0, 900, (3, 200)).round(2)


def us(moment):
    return round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() * 1e6)


TIMES = np.array([us(stamp) for stamp in STAMPS])
WINDOW = us(datetime(2010, 1, 1)), us(datetime(2030, 1, 1))


def strain(columns=GAUGES, **settings):
    source = StrainSource(**{"unit": "microstrain", "time": "timestamp", "timezone": "UTC"} | settings)
    return Request(source, tuple(columns), "T01", *WINDOW)


def scada(**settings):
    source = ScadaSource(**{"wind_speed": "ws", "time": "timestamp", "timezone": "UTC"} | settings)
    return Request(source, tuple(source.columns.values()), "T01", *WINDOW)


@dataclass
class Read:
    time: np.ndarray
    values: np.ndarray
    notes: str
    chunks: int


def read(path, request=None):
    request, notes = request or strain(), []
    chunks = list(read_samples(path, request, notes))
    for chunk in chunks:
        assert chunk.values.flags.c_contiguous and chunk.values.shape == (len(request.columns), len(chunk))
        assert (np.diff(chunk.time_us) >= 0).all()
    time = np.concatenate([np.empty(0, np.int64), *(chunk.time_us for chunk in chunks)])
    values = np.hstack([np.empty((len(request.columns), 0)), *(chunk.values for chunk in chunks)])
    order = np.argsort(time, kind="stable")
    return Read(time[order], values[:, order], "; ".join(notes), len(chunks))


def assert_clean(result):
    np.testing.assert_array_equal(result.time, TIMES)
    np.testing.assert_array_equal(result.values, VALUES)


def lines(separator=",", stamp=lambda at: at.isoformat(" ", "milliseconds"), number="{:.2f}".format, names=GAUGES):
    rows = [separator.join([stamp(at), *map(number, row)]) for at, row in zip(STAMPS, VALUES.T, strict=True)]
    return [separator.join(["timestamp", *names]), *rows]


def write(folder, rows, name="data.csv", encoding="utf-8", end="\n"):
    (folder / name).write_bytes("".join(row + end for row in rows).encode(encoding))
    return folder / name


def gauge(path, name="SG1", **settings):
    """One gauge, with no settings but those given."""
    return read(path, strain([name], **{"time": None, "timezone": None} | settings))


def assert_series(result, values, start, step_s=0.2, tolerance=1e-4):
    np.testing.assert_allclose(result.values[0], values, rtol=0, atol=tolerance)
    np.testing.assert_array_equal(result.time, us(start) + np.rint(np.arange(len(values)) * step_s * 1e6))
