"""Our own binary parsers on files that are cut or changed at random: a result or a refusal, in little memory."""

import tracemalloc

import numpy as np
import pytest
from scipy.io import savemat

from pipeline.errors import InputError
from tests.connectors.readers.loggers import TEN, WAVE, catman, imc, tdms, udbf, waveform
from tests.connectors.readers.support import gauge
from tests.connectors.readers.test_formats import outb

SHORT = WAVE[:12]


def matlab(path, version):
    savemat(path, {"t": np.arange(12) / 5, "SG1": SHORT}, appendmat=False, format=version)
    return path


SAMPLES = {
    "gantner": lambda path: udbf(path, SHORT),
    "catman": lambda path: catman(path, [("Time", "s", np.arange(12) / 5, 200, 4), ("SG1", "µm/m", SHORT, 200, 2)]),
    "tdms": lambda path: tdms(path, [("a/SG1", SHORT, waveform())], [("a/SG1", SHORT, waveform(step=0.5))]),
    "matlab 4": lambda path: matlab(path, "4"),
    "matlab 5": lambda path: matlab(path, "5"),
    "openfast": lambda path: outb(path.parent, 1, path.name),
    "openfast with long names": lambda path: outb(path.parent, 4, path.name),
}
LENGTHS = [b"\xff\xff\xff\x7f", b"\xff" * 4, b"\xff" * 8, bytes(8), b"\xff\x7f", b"\0\0\0\x40", b"\0\0\xf0\x7f"]
CASES = 120


def damaged(whole, rng):
    data = bytearray(whole)
    if rng.random() < 0.25:
        return data[: rng.integers(len(data))] + bytes(int(rng.choice([0, 300])))
    for _ in range(rng.integers(1, 4)):
        at, change = (
            rng.integers(2, len(data)),
            LENGTHS[rng.integers(len(LENGTHS))] if rng.random() < 0.5 else rng.bytes(1),
        )
        data[at : at + len(change)] = change
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", SAMPLES)
def test_a_cut_or_changed_file_gives_a_result_or_a_refusal_in_little_memory(tmp_path, kind):
    path, rng = SAMPLES[kind](tmp_path / "file"), np.random.default_rng(16)
    settings = {"timezone": "UTC", "start": TEN, "ignore_file_units": True}
    name, whole = "My" if "openfast" in kind else "SG1", path.read_bytes()
    rows, outcomes = len(gauge(path, name, **settings).time), set()
    tracemalloc.start()
    try:
        for _ in range(CASES):
            path.write_bytes(data := damaged(whole, rng))
            try:
                assert len(gauge(path, name, **settings).time) <= len(data)
                outcomes.add("read")
            except InputError as error:
                assert str(error).startswith(f"{path}: ")
                outcomes.add("refused")
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()
    assert rows and outcomes == {"read", "refused"}


def test_an_imc_file_that_is_cut_off_or_claims_too_much_is_refused(tmp_path):
    whole = (path := imc(tmp_path / "a.raw")).read_bytes()
    for data in (whole[:-500], whole.replace(b",1200,0,1200,", b",9998,0,9998,")):
        path.write_bytes(data)
        with pytest.raises(InputError, match="damaged"):
            gauge(path, timezone="UTC")


def test_a_matlab_variable_that_claims_gigabytes_is_not_loaded(tmp_path):
    savemat(path := tmp_path / "run.mat", {"SG1": SHORT})
    data = path.read_bytes()
    path.write_bytes(data[:132] + b"\xff\xff\xff\x7f" + data[136:])
    with pytest.raises(InputError, match="limit for this format"):
        gauge(path)
