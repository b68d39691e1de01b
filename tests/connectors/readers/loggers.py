"""Small files in the loggers' own binary layouts, written from their descriptions."""

import struct
from datetime import datetime

import numpy as np
from nptdms import ChannelObject, RootObject, TdmsWriter

TEN = datetime(2024, 3, 14, 10)
SERIAL_DAYS = 45_365 + 10 / 24  # of TEN
WAVE = (300 + 100 * np.sin(np.arange(600) * 0.37)).round(2)


def tdms(path, *segments, root=None, **options):
    """Each segment is a list of (group/channel, values, properties)."""
    with TdmsWriter(str(path), **options) as writer:
        for segment in segments:
            channels = [ChannelObject(*name.split("/"), values, about) for name, values, about in segment]
            writer.write_segment([RootObject(root or {}), *channels])
    return path


def waveform(start=TEN, step=0.2, **others):
    return ({"wf_start_time": np.datetime64(start, "us")} if start else {}) | {"wf_increment": step} | others


def udbf(path, values=WAVE, order="<", stamped=True, checksum=False):
    """SG1 as floats and SG2 as hundredths, at 5 Hz from TEN, with an output between them that the rows lack."""

    def text(words):
        return struct.pack(f"{order}H", len(words) + 1) + words + b"\0"

    def variable(name, direction, kind, decimals):
        about = struct.pack(f"{order}4H", direction, kind, 8, decimals)
        return text(name) + about + text(b" \xb5m/m") + struct.pack(f"{order}H", 4) + bytes(4)

    head = struct.pack(f"{order}BH", order == ">", 107) + text(b"UniversalDataBinFile - GANTNER instruments")
    head += struct.pack(
        f"{order}BHdHdddH", checksum, 0, 1, 14 * stamped, 1e-9, 45_365 if stamped else SERIAL_DAYS, 5, 3
    )
    head += variable(b"SG1", 0, 8, 3) + variable(b"relay", 1, 1, 0) + variable(b"SG2", 2, 6, 2)
    head += b"*" * (8 + -(len(head) + 8) % 16)
    rows = np.zeros(len(values), [("t", order + "u8")] * stamped + [("a", order + "f4"), ("b", order + "i4")])
    rows["a"], rows["b"] = values, np.rint(-100 * values)
    if stamped:
        rows["t"] = 36_000 * 10**9 + 200_000_000 * np.arange(len(values))
    path.write_bytes(head + rows.tobytes() + b"\1\2\3\4" * checksum)
    return path


def catman(path, channels):
    """Each channel is (name, unit, values, step in ms, bytes for a value)."""

    def text(words):
        return struct.pack("<h", len(words)) + words.encode("cp1252")

    head, data = text("a comment") + text(" ") * 32 + struct.pack("<hi", len(channels), 0), b""
    head += bytes(4 * len(channels) + 4)
    for number, (name, unit, values, step_ms, size) in enumerate(channels):
        extended = struct.pack("<dd124xB7x", SERIAL_DAYS, step_ms, {8: 0, 4: 1, 2: 2}[size])
        head += struct.pack("<hi", number, len(values)) + text(name) + text(unit) + text("")
        head += struct.pack("<hhdi", 0, 8, SERIAL_DAYS, len(extended)) + extended
        head += struct.pack("<BBBddh", 0, 0, 2, 0, 1, 0) + text("a+b") + struct.pack("<i", 3) + b"xml"
        if size == 2:
            data += struct.pack("<dd", values.min(), values.max())
            values = np.rint((values - values.min()) / np.ptp(values) * 32767)
        data += values.astype({8: "<f8", 4: "<f4", 2: "<u2"}[size]).tobytes()
    path.write_bytes(struct.pack("<hi", 5012, len(head) + 16) + head + bytes(10) + data)
    return path


def imc(path, values=WAVE):
    """SG1 in counts of 0.01 above 200, at 5 Hz from 30 s after a trigger at 09:59:30."""

    def key(name, version, body):
        return b"|%s,%d,%d,%s;" % (name, version, len(body), body)

    data = np.rint((values - 200) * 100).astype("<i2").tobytes()
    keys = [
        (b"CF", 2, b"1"),
        (b"CK", 1, b"1,1"),
        (b"CG", 1, b"1,1,1"),
        (b"CD", 2, b"0.2,1,1,s,0,0,0,0.0,1"),
        (b"NT", 1, b"14,3,2024,9,59,0.0"),
        (b"CC", 1, b"1,1"),
        (b"CP", 1, b"1,2,4,16,0,0,1,0"),
        (b"CR", 1, b"1,0.01,200.0,1,4,um/m"),
        (b"CN", 1, b"0,0,0,3,SG1,0,"),
        (b"Cb", 1, b"1,0,1,1,0,%d,0,%d,1,30.0,30.0," % (len(data), len(data))),
        (b"CS", 1, b"1," + data),
    ]
    path.write_bytes(b"".join(key(*parts) for parts in keys))
    return path
