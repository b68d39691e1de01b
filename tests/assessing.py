"""Welds with made-up histories, whose damage follows from a closed form."""

import numpy as np

from benchmarks.simulated_years import Cycles, conditions_of
from connectors.settings.farm import Turbine
from flows.assessment.load import Strain, weld_life
from flows.assessment.weld import assess_weld
from pipeline.units import DAY_US, RECORD_US, to_datetime

START_US = 19_723 * DAY_US  # 2024-01-01
CYCLES = 100
NO_SCADA = conditions_of(np.empty(0, np.int64))


def starts(records, first=0):
    return START_US + RECORD_US * (first + np.arange(records))


def record_damage(range_mpa):
    """Of CYCLES cycles on DNV's curve D in air, below its knee."""
    return CYCLES * range_mpa**5 / 10**15.606


def turbine_of(commissioned_us=START_US, weld=None, **keys):
    gauged = {} if "like" in keys else {"strain": {"unit": "MPa"}}
    weld = {"id": "W1", "gauge": "G", "wall_mm": 25, "curve": "DNV-D-air", **(weld or {})}
    return Turbine.model_validate(
        {"id": "T1", "commissioned": to_datetime(commissioned_us), "welds": [weld], **gauged, **keys}
    )


def strain_of(turbine, start_us, ranges_mpa, conditions=NO_SCADA, coverage=1.0):
    """CYCLES cycles of one range in each record."""
    ranges = np.broadcast_to(ranges_mpa, start_us.shape).astype(float)[:, None]
    history = Cycles(start_us, ranges, np.full(ranges.shape, CYCLES)).history(turbine.welds[0], coverage)
    return Strain(turbine, turbine.welds[0], history, conditions)


def life_of(strain, as_of_us=None):
    return weld_life(strain.turbine, strain.weld, strain, strain.conditions, as_of_us or strain.history.end_us)


def assess(strain, as_of_us=None):
    return assess_weld(strain.turbine, strain.weld, strain, strain.conditions, as_of_us or strain.history.end_us)


def filled(strain, as_of_us=None):
    return life_of(strain, as_of_us).damage_parts()["filled"].sum()
