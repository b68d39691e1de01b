import cmath
import math

import numpy as np
import pytest

from pipeline.fracture.displacements import quarter_point
from pipeline.fracture.plane.elasticity import Solution, Stress, solve
from pipeline.fracture.plane.mesh import mesh_plate
from pipeline.fracture.plane.outlines import circle
from pipeline.fracture.plane.path import analyse
from pipeline.fracture.plane.plate import CrackedPlate, cracked_plate
from tests.plates import manhole, rectangle, solved_by_scikit_fem
from tests.published import rege

TENSION = Stress(yy=1)


def y_of(plate, size):
    return analyse(plate, TENSION)[1][0][0] / math.sqrt(math.pi * size)


def test_reges_inclined_crack_has_its_exact_k_at_both_tips():
    _, tips = analyse(cracked_plate(rectangle(400, 400), [], [-1 - 0.9j, 1 + 0.9j]), TENSION)
    assert np.array(tips) == pytest.approx(np.array([[1.13584, 1.02225]] * 2), rel=5e-4)


@pytest.mark.parametrize(("angle", "half", "centre"), [(0.3, 0.02, 5j), (2.0, 3, 0), (-1.2, 400, 3e4 - 1e4j)])
def test_a_crack_in_a_wide_plate_has_the_k_of_the_stresses_on_its_plane(angle, half, centre):
    stress, along = Stress(30, 50, -12), cmath.rect(half, angle)
    on_plane = 40 + (10 - 12j) * cmath.rect(1, 2 * angle)  # the normal stress, plus i times the shear
    plate = cracked_plate(rectangle(2000 * half, 1500 * half), [], [centre - along, centre + along])
    for k1, k2 in analyse(plate, stress)[1]:
        assert complex(k1, k2) == pytest.approx(on_plane * math.sqrt(math.pi * half), rel=5e-4)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.7])
def test_cracks_in_a_strip_have_tadas_factors(share):
    strip, u = rectangle(100, 600), math.pi * share / 2
    centre = (1 - 0.025 * share**2 + 0.06 * share**4) / math.sqrt(math.cos(u))
    edge = math.sqrt(math.tan(u) / u) * (0.752 + 2.02 * share + 0.37 * (1 - math.sin(u)) ** 3) / math.cos(u)
    assert y_of(cracked_plate(strip, [], [-50 * share, 50 * share]), 50 * share) == pytest.approx(centre, rel=1.5e-3)
    assert y_of(cracked_plate(strip, [], [100 * share - 50, -50]), 100 * share) == pytest.approx(edge, rel=1e-2)


def test_a_crack_at_a_hole_has_the_factors_of_tweed_and_rooke():
    assert rege.hole_factors() == pytest.approx(rege.HOLE_EXACT_Y, rel=1.5e-3)


def test_the_displacements_of_the_faces_give_the_same_k():
    solution, ((k1, _),) = analyse(plate := manhole(), TENSION)
    (size,), heading = solution.mesh.tip_elements_mm, plate.heading(-1)
    faces = (np.abs(solution.mesh.nodes - plate.crack[-1] + way * heading) < 1e-6 for way in (size / 4, size))
    halves = [np.ptp((solution.displacements[pair] / heading).imag) / 2 for pair in faces]
    assert quarter_point(size, *halves, 1) == pytest.approx([k1] * 3, rel=0.01)


def test_a_hole_in_a_wide_plate_has_kirschs_stress_at_its_edge():
    far_off = CrackedPlate((rectangle(2000, 2000), circle(0, 20)), (800 + 0j, 801 + 0j), (-1, 0))
    edge = solve(mesh_plate(far_off, fine_holes=1), TENSION).edge_stress(1)
    assert (edge.min(), edge.max()) == pytest.approx((-1, 3), rel=4e-3)


def test_scikit_fem_finds_the_same_stresses_on_the_same_mesh():
    mesh, stress = mesh_plate(manhole()), Stress(5, 31, -8)
    theirs = Solution(mesh, solved_by_scikit_fem(mesh, stress)).principal_stress()
    assert solve(mesh, stress).principal_stress() == pytest.approx(theirs, abs=1e-4)
