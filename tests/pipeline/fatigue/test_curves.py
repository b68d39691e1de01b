import numpy as np
import pytest
from scipy import integrate, stats

from pipeline.fatigue.curves import CURVES, named_curve


def test_dnv_d_has_its_published_fatigue_limit():
    assert named_curve("DNV-D-air").knee_mpa == pytest.approx(52.63, abs=0.02)


@pytest.mark.parametrize("curve", CURVES.values(), ids=CURVES)
def test_the_two_slopes_meet_at_the_knee(curve):
    assert 1 / curve.damage(curve.knee_mpa * np.array([0.99999, 1.00001])) == pytest.approx(curve.knee_cycles, rel=0.03)


def test_en_1993_follows_from_the_category():
    curve = named_curve("EN-90")
    assert 1 / curve.damage(90) == pytest.approx(2e6)
    assert (curve.knee_mpa, curve.cutoff_mpa) == pytest.approx((0.737 * 90, 0.549 * 0.737 * 90), rel=1e-3)
    assert curve.damage(0.999 * curve.cutoff_mpa) == 0


def test_mai_design_spectrum_gives_a_third():
    curve, spectrum = named_curve("DNV-D-cp"), stats.weibull_min(0.8, scale=5.792)
    each, _ = integrate.quad(
        lambda size: 2e8 * spectrum.pdf(size) * curve.damage(size), 0, 900, points=[curve.knee_mpa]
    )
    assert each == pytest.approx(1 / 3, rel=0.005)


def test_only_thick_walls_get_a_thickness_factor():
    curve = named_curve("DNV-D-air")
    assert [curve.thickness_factor(wall) for wall in (16, 25, 800)] == pytest.approx([1, 1, 2])


@pytest.mark.parametrize(("name", "at_2e6_mpa"), [("B1", 160), ("B2", 140), ("C", 125), ("C1", 112), ("C2", 100)])
def test_both_dnv_editions_share_a_classs_strength_at_two_million_cycles(name, at_2e6_mpa):
    old, new = named_curve(f"DNV-{name}-air"), named_curve(f"DNV-2024-{name}-air")
    assert (old.range_at(2e6), new.range_at(2e6)) == pytest.approx((at_2e6_mpa, at_2e6_mpa), rel=2e-3)
    assert (old.knee_cycles, new.knee_cycles) == (1e7, 5e6)
    assert new.range_at(1e8) > old.range_at(1e8)
