import cmath
import math

import numpy as np
import pytest

from pipeline.errors import InputError
from pipeline.fracture.plane.elasticity import Stress, shape_slopes
from pipeline.fracture.plane.outlines import polygon, slot
from pipeline.fracture.plane.path import analyse
from pipeline.fracture.plane.plate import cracked_plate


def random_plate(rng):
    """A skewed plate with a hole of any shape and a kinked crack from any edge or none; and its area."""
    scale, turn = 10 ** rng.uniform(1, 4), cmath.rect(1, rng.uniform(0, 7))
    width, height = scale * rng.uniform(1, 3, 2)
    corners = [
        turn * complex(x * width + 0.3 * y * height, y * height) for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1))
    ]
    across, along = scale * rng.uniform(0.1, 0.5), scale * rng.uniform(0.5, 1)
    radius = rng.choice([0, 0.2, 0.5]) * across
    box = [complex(x * along, y * across) / 2 for x, y in ((1, 1), (1, -1), (-1, -1), (-1, 1))]
    hole = polygon(box, radius) if radius < across / 2 else slot(0, across, along, rng.uniform(0, 180))
    outline = polygon(corners)
    while True:
        edges = (outline, hole)[side := rng.integers(2)]
        edge, share = edges[rng.integers(len(edges))], rng.choice([0, rng.random()], p=[0.2, 0.8])
        mouth = complex(edge.at(share))
        heading = cmath.phase((edge.at(share + 1e-6) - mouth) * (1j, -1j)[side]) + rng.uniform(-1.3, 1.3)
        steps = scale * 10 ** rng.uniform(-2.5, -0.5) * rng.uniform(0.1, 1, rng.integers(2, 6))
        path = mouth + np.append(
            0, np.cumsum(steps * np.exp(1j * (heading + np.cumsum(rng.normal(0, 0.5, len(steps))))))
        )
        try:
            plate = cracked_plate(outline, [hole], path[rng.integers(2) :].tolist()[:: rng.choice([1, -1])])
        except InputError:  # it has left the steel
            continue
        return plate, 4 * width * height - along * across + (4 - math.pi) * radius**2


@pytest.mark.parametrize("seed", range(60))
def test_a_random_crack_meshes_and_solves(seed):
    plate, area = random_plate(np.random.default_rng(seed))
    solution, tips = analyse(plate, Stress(1, 1))
    mesh = solution.mesh
    areas = shape_slopes(mesh.nodes[mesh.elements])[1]
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(area, rel=1e-6)
    # Each side that only one element has is on an outline, or on one of the crack's two faces.
    middles, uses = np.unique(mesh.elements[:, 3:], return_counts=True)
    faces = np.isin(mesh.elements[:, 3:], np.setdiff1d(middles[uses == 1], np.concatenate(mesh.rims)))
    corners = mesh.nodes[mesh.elements[:, :3]]
    assert np.abs(np.roll(corners, -1, axis=1) - corners)[faces].sum() == pytest.approx(2 * plate.length_mm, rel=1e-3)
    # The two faces of the quarter-point elements part as far as K says.
    for end, size, k in zip(plate.tips, mesh.tip_elements_mm, tips, strict=True):
        behind = np.abs(mesh.nodes - plate.crack[end] + size / 4 * plate.heading(end)) < 1e-6 * size
        parting = abs(np.diff(solution.displacements[behind]).item())
        assert parting / 8 * math.sqrt(8 * math.pi / size) == pytest.approx(math.hypot(*k), rel=0.05)
