import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import gmean

from connectors.settings.laws import FormanMettuSettings
from pipeline.fatigue.blocks import block_events
from pipeline.fatigue.events import PEAK, VALLEY
from pipeline.fatigue.periods import Periods
from pipeline.fatigue.sequence import history_events
from pipeline.fracture import tracking
from pipeline.fracture.geometries.constant import Constant
from pipeline.fracture.growth import grow
from pipeline.fracture.laws.power import PowerLaw
from pipeline.fracture.life import crack_life
from pipeline.fracture.model import CrackModel, Retardation
from tests.published import tno

CLOSURE = Retardation("closure", 0.318)
PLAIN = CrackModel(Constant(1.12), PowerLaw((1.83e-13,), (3,)), 5, 10, yield_mpa=380)
FORMAN_METTU = FormanMettuSettings(kind="forman-mettu", C=1e-12, m=3).build("air")


def plain_loop(model, events):
    """The model as the manual states it, one event after another."""
    a, edge, zone, high, low = model.depth_mm, 0, 0, 0, 0
    for valley, peak, count in zip(*events, strict=True):
        k_min, k_max = (1.12 * math.sqrt(math.pi * a) * (stress + model.residual_mpa) for stress in (valley, peak))
        z, share = 0.318 * (max(k_max, 0) / 380) ** 2, 1
        if count == PEAK and a + z >= edge:
            edge, zone, high, low = a + z, z, k_max, k_max
        elif count == VALLEY:
            low = min(low, k_min)
        elif count > 0:
            if a + z < edge and 0 < k_max < high:
                usual = FORMAN_METTU.opening(k_min / k_max) * k_max
                stored = FORMAN_METTU.opening(min(low, k_min) / high) * high
                share = max(0.05, 1 - min((edge - a - z) / (zone - z), 1) * max(0, stored - usual) / (k_max - usual))
            a += count * model.law.rate(share * (k_max - k_min), k_min / k_max, a)
    return a


@pytest.mark.parametrize("law", [PowerLaw((1e-11,), (3,)), PowerLaw((1e-11,), (3,), 250), FORMAN_METTU])
@pytest.mark.parametrize(("mean", "residual"), [(120, 0), (40, 60)])
def test_the_kernel_gives_the_growth_of_a_plain_loop(law, mean, residual):
    signal = np.random.default_rng(2).normal(mean, 28, 1500)
    signal[[100, 700, 900]] = 290, -40, 300
    model, events = replace(PLAIN, law=law, sequence=CLOSURE, residual_mpa=residual), history_events(signal)
    gain = grow(model, events).depth_mm - 5
    assert gain == pytest.approx(plain_loop(model, events) - 5, rel=4e-3)  # one cycle at a threshold is 2e-3
    assert gain < 0.9 * (grow(replace(model, sequence=None), events).depth_mm - 5)


@pytest.mark.parametrize("law", [PLAIN.law, FORMAN_METTU])
@pytest.mark.parametrize(("low", "high"), [(45, 150), (-150, 150), (200, 300), (-200, 20)])
def test_a_constant_amplitude_is_not_retarded_at_all(law, low, high):
    plain, retarded = replace(PLAIN, law=law), replace(PLAIN, law=law, sequence=CLOSURE)
    block = block_events(low, high, math.inf)
    assert grow(retarded, block).cycles == grow(plain, block).cycles
    state = tracking.start_state(retarded)
    tracking.advance(retarded, state, history_events(np.tile([low, high], 5000)), 1)
    assert state[tracking.STATE_COLUMNS.index("depth_with_sequence_mm")] == state[0]


def test_no_overload_with_an_underload_is_slowed_more_than_its_test():
    ratios = [tno.event_slowing(event, CLOSURE) / event.tested for event in tno.EVENTS if event.event == "OL+UL"]
    assert len(ratios) == 5
    assert max(ratios) < 1


def test_overloads_in_base_metal_slow_the_crack_but_less_than_in_the_tests():
    events = [event for event in tno.EVENTS if event.event == "OL" and event.specimen.startswith("BM")]
    assert min(tno.event_slowing(event, CLOSURE) for event in events) > 1.2
    assert 0.5 < gmean([tno.event_slowing(event, CLOSURE) / event.tested for event in events]) < 0.7


def test_a_random_load_is_hardly_retarded():
    linear = tno.random_load_life(None)
    assert linear == pytest.approx(267_472, rel=2e-3)
    assert 1 <= tno.random_load_life(CLOSURE) / linear <= 1.15


def test_in_a_whole_life_a_periods_lowest_stress_cancels_its_peak():
    def life(sequence, deepest_range_mpa):
        periods = Periods(np.ones(40), [60, deepest_range_mpa], [1e5, 1], 120, 260)
        return crack_life([(replace(PLAIN, sequence=sequence), periods)], with_sequence=True).failure_years or 40

    assert life(CLOSURE, 60) > 2 * life(None, 60)
    assert life(CLOSURE, 400) == pytest.approx(life(None, 400), rel=1e-3)
