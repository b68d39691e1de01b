"""One step of a crack's path, beside scikit-fem's assembly and solution on the same mesh.

python -m benchmarks.crack_path
"""

import sys
import time
from collections.abc import Callable

import numpy as np

from pipeline.fracture.plane.elasticity import Solution, Stress, solve
from pipeline.fracture.plane.mesh import mesh_plate
from pipeline.fracture.plane.path import analyse, follow_path
from tests.plates import manhole, solved_by_scikit_fem

STRESS = Stress(yy=31)
TARGET_S = 0.25


def fastest(job: Callable[[], object]) -> float:
    """The CPU seconds of the best of five runs."""
    seconds = []
    for _ in range(5):
        start = time.process_time()
        job()
        seconds.append(time.process_time() - start)
    return min(seconds)


def main() -> None:
    start = time.process_time()
    stations = follow_path(manhole(), STRESS, 1.0, [75.0]).stations
    each = (time.process_time() - start) / len(stations)
    print(f"Rege's manhole, from 20 to 75 mm in steps of 1 mm: {each:.3f} s a step (target: {TARGET_S})")
    plate = stations[-1].plate
    mesh = mesh_plate(plate)
    theirs = fastest(lambda: solved_by_scikit_fem(mesh, STRESS))
    print(f"Its last mesh has {len(mesh.elements):,} elements and {2 * len(mesh.nodes):,} unknowns")
    for name, seconds in (
        ("scikit-fem: assemble and solve", theirs),
        ("Beachmark: assemble and solve", fastest(lambda: solve(mesh, STRESS))),
        ("Beachmark: mesh, assemble, solve and K", fastest(lambda: analyse(plate, STRESS))),
    ):
        print(f"{name:<40}{seconds:7.3f} s, {seconds / theirs:.2f} of scikit-fem's")
    expected = Solution(mesh, solved_by_scikit_fem(mesh, STRESS)).principal_stress()
    if not np.allclose(solve(mesh, STRESS).principal_stress(), expected, atol=1e-3):
        sys.exit("The two stresses differ, so this was not the same job.")


if __name__ == "__main__":
    main()
