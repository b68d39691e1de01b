"""A simulated ring in which G330b has replaced G330, with a gain and an offset of its own."""

import numpy as np
import pytest

from connectors.settings.rings import RingSettings
from pipeline.signals.record import cleaned_gauges, resolve_record
from pipeline.signals.samples import Samples
from tests.farms import at_angle, ring_stress

ANGLES = {"G090": 90, "G330": 330, "G330b": 330, "G210": 210}
RING = RingSettings(
    id="TP",
    outer_diameter_mm=5200,
    wall_mm=25,
    gauge_face="outer",
    gauges=ANGLES,
    calibrations=[{"gauge": "G330b", "offset": 40, "gain": 0.5}],
).build("MPa")
STRESS = ring_stress(600, 5)


def logged(old, new, absent=np.nan, true_angle=330):
    values = np.array([at_angle(STRESS, angle) for angle in (90, 330, true_angle, 210)])
    values[2] = 2 * values[2] + 40
    for row, rows in ((1, old), (2, new)):
        values[row, ~np.isin(np.arange(3000), rows)] = absent
    return Samples(np.arange(3000) * 200_000, values)


@pytest.mark.parametrize("absent", [np.nan, 0.0])
@pytest.mark.parametrize(
    ("old", "new", "used"),
    [(range(3000), [], 0b1011), ([], range(3000), 0b1101), (range(1000), range(1000, 3000), 0b1101)],
    ids=["before", "after", "changed within the record"],
)
def test_each_gauge_is_taken_where_it_has_values(old, new, used, absent):
    resolved = resolve_record(logged(old, new, absent), RING, 0)
    np.testing.assert_allclose(resolved.stress, STRESS, atol=1e-9)
    assert (resolved.flags, resolved.faults, resolved.summary["gauges_used"]) == ((), (), used)
    assert resolved.coverage == pytest.approx(1)


@pytest.mark.parametrize(("true_angle", "flags"), [(330, ()), (30, ("doubled",))])
def test_of_two_at_once_the_last_serves_and_a_slip_in_an_angle_is_flagged(true_angle, flags):
    samples = logged(range(3000), range(3000), true_angle=true_angle)
    assert resolve_record(samples, RING, 0).flags == flags
    assert np.isnan(cleaned_gauges(samples, RING)).all(axis=1).tolist() == [False, True, False, False]
