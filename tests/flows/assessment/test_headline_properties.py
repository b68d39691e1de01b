"""What must hold of the headline for any weld, tried on seeded random ones."""

import numpy as np
import pytest

from tests.flows.assessment.places import inspection, life, summary

STRESS_OF_CURVE = {"DNV-D-air": 1.0, "DNV-F3-cp": 0.58, "DNV-C1-air": 1.35, "EN-71": 0.85}
HISTORIES = (
    [],
    [inspection(1, found=False, pod="good")],
    [inspection(4, found=False), inspection(0.5, depth_mm=1, repair="normal")],
    [inspection(0.2, depth_mm=0.3, sd_mm=0.05)],
)


def random_weld(seed):
    """Each seed takes the next history of inspections."""
    random = np.random.default_rng(seed)
    curve = str(random.choice(list(STRESS_OF_CURVE)))
    return random, {
        "curve": curve,
        "stress": STRESS_OF_CURVE[curve] * random.uniform(0.85, 1.1),
        "inspections": HISTORIES[seed % len(HISTORIES)],
        "reliability": {"target_annual_pf": 10 ** random.uniform(-3.3, -2.3)},
        "inspection_plan": {"samples": 1024, "seed": seed},
    }


@pytest.mark.parametrize("seed", range(4))
def test_the_headline_never_rises_with_more_stress_a_larger_scf_or_a_weaker_section(seed):
    random, weld = random_weld(seed)
    more_stress, larger_scf, thinner = random.uniform(1.05, 1.25, 3)
    worse = {"stress": weld["stress"] * more_stress}, {"scf": 0.8 * larger_scf}, {"wall_mm": 60 / thinner}
    plain = life(**weld)
    assert all(life(**weld | change) <= plain for change in worse)


@pytest.mark.parametrize("seed", [4, 5])
def test_the_headline_never_rises_with_a_deeper_flaw(seed):
    random, weld = random_weld(seed)
    depths_mm = 0.15 * np.cumprod([1, *random.uniform(1.5, 4, 3)])
    lives = [life(**weld, crack={"depth_mm": depth}) for depth in depths_mm.tolist()]
    assert lives == sorted(lives, reverse=True)
    assert lives[-1] < lives[0]


def test_the_headline_never_rises_with_the_depth_of_a_crack_that_was_repaired():
    lives = [life(inspections=[inspection(depth_mm=depth, repair="normal")]) for depth in (1, 4, 30)]
    assert lives == sorted(lives, reverse=True)


@pytest.mark.parametrize(("seed", "repair"), [(8, "perfect"), (9, None), (12, "normal")])
def test_a_crack_that_was_found_never_gives_more_life_or_a_later_inspection_than_finding_nothing(seed, repair):
    random, weld = random_weld(seed)
    earlier, pod = weld.pop("inspections"), str(random.choice(["good", "poor", "eddy-current"]))
    nothing, found = (
        summary(**weld, inspections=[*earlier, inspection(pod=pod, **result)])
        for result in ({"found": False}, {"depth_mm": 10 ** random.uniform(-0.7, 1), "repair": repair})
    )
    assert found.remaining_life_years.reliability <= nothing.remaining_life_years.reliability
    assert (found.next_inspection or "never") <= (nothing.next_inspection or "never")
    assert found.reliability.annual_pf >= nothing.reliability.annual_pf
    assert found.places[:-1] == nothing.places


def test_a_repairs_life_falls_with_the_stress_also_where_the_calibrated_factor_does():
    repaired = [inspection(0.3, depth_mm=2, repair="normal")]
    lives = [summary(stress=stress, inspections=repaired).places[-1].life_years for stress in (1, 1.15, 1.3)]
    assert lives[0] > lives[1] > lives[2]
