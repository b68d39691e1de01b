"""The computed stress beside the true moments of OpenFAST's runs of the NREL 5 MW turbine on the OC3 monopile."""

import re

import numpy as np
import pandas as pd
import pytest

from pipeline.signals.ring import section_modulus_mm3
from tests.farms import START, save
from tests.monopiles import CHANNELS, GAUGES, OC3_TOML, write_monopile_farm
from tests.stores import table, update

TURNED_DEG = {"op08": 0, "op12": 40, "idle10": 200, "storm30": 90}  # the wind's direction in the ring's angles
STARTS = dict(zip(TURNED_DEG, pd.date_range(START, periods=4, freq="30min"), strict=True))
RING = 15.82, 5840, 26.4
KNM_PER_MPA = section_modulus_mm3(6000, 60) / 1e6


def logged(raw, name, accelerometer):
    """Three gauges with a microstrain of noise, and two channels with an offset and noise."""
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"timestamp": STARTS[name] + pd.to_timedelta(np.arange(len(raw)) * 50 - 30_000, unit="ms")})

    def towards(quantity, level, angle_deg):
        angle = np.radians(angle_deg - TURNED_DEG[name])
        return raw[f"{quantity}_x_{level}"] * np.cos(angle) + raw[f"{quantity}_y_{level}"] * np.sin(angle)

    for gauge, angle in GAUGES.items():
        stress = -1e6 * towards("moment", "+15.8", angle) / section_modulus_mm3(*RING[1:])
        frame[gauge] = stress + random.normal(0, 0.21, len(raw))
    for channel, angle in CHANNELS.items():
        frame[channel] = towards("acc", accelerometer, angle) + 0.1 + random.normal(0, 0.001, len(raw))
    return frame


def replayed(shared_data, folder, level="+15.8", **settings):
    for name in STARTS:
        save(
            logged(pd.read_parquet(shared_data / "monopile" / f"{name}.parquet"), name, level),
            folder,
            f"{name}.parquet",
        )
    farm = write_monopile_farm(folder, ring=RING, **settings)
    if level != "+15.8":
        farm.write_text(farm.read_text().replace("15.82\nunit", "85.66\nunit"))
    return table(update(farm), "records").set_index(["ring", "start"])


def errors(shared_data, records, elevation, ring=None, knm_per_mpa=KNM_PER_MPA):
    """In per cent, for each run and slope."""
    true = pd.read_csv(shared_data / "monopile" / "true_dels.csv").set_index(["run", "elevation_m"])
    found = [
        records.loc[(ring or f"at {elevation} m", start), f"del_m{slope}_mpa"]
        / true.loc[(name, elevation), f"del_m{slope}_knm"]
        for name, start in STARTS.items()
        for slope in (3, 4, 5)
    ]
    return 100 * (knm_per_mpa * np.array(found) - 1)


def soil_times(factor):
    pair = r"mn_m2 = \[(.*), (.*?)\]"
    return re.sub(pair, lambda found: f"mn_m2 = {[factor * float(one) for one in found.groups()]}", OC3_TOML)


def test_the_equivalent_loads_are_the_true_ones_and_the_lever_arm_reads_too_low(shared_data, tmp_path):
    elevations = (0, -20, -25, -29, -35)
    records = replayed(shared_data, tmp_path, welds=elevations)
    assert np.abs([errors(shared_data, records, elevation) for elevation in elevations]).max() < 2
    by_lever = errors(shared_data, records, -20, "TP", 110 / (90 - RING[0]) * section_modulus_mm3(*RING[1:]) / 1e6)
    assert (by_lever.min(), by_lever.max()) == pytest.approx((-12, -4), abs=1)


@pytest.mark.parametrize(
    ("settings", "at_the_bed", "below"),
    [
        ({"structure": soil_times(0.5)}, (-3, 6), (15, 30)),
        ({"structure": soil_times(2)}, (2, 8), (-17, -11)),
        ({"level": "+85.7"}, (-1, 1), (-1, 3)),
        ({"accelerometer": None}, (-1, 22), (8, 49)),
    ],
)
def test_other_sensors_and_a_wrong_soil_err_as_the_validation_page_says(
    shared_data, tmp_path, settings, at_the_bed, below
):
    records = replayed(shared_data, tmp_path, welds=(-20, -35), **settings)
    for elevation, expected in ((-20, at_the_bed), (-35, below)):
        found = errors(shared_data, records, elevation)
        assert (found.min(), found.max()) == pytest.approx(expected, abs=1)
