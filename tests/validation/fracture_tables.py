"""The tables of docs/validation.md on load sequence, tubular joints and the plane finite elements."""

import numpy as np
from scipy.stats import gmean

from connectors.settings.crack import WHEELER_EXPONENT, ZONE_FACTOR
from flows.studies.kinds import run_study
from pipeline.fracture.model import Retardation
from pipeline.fracture.plane.elasticity import Stress
from pipeline.fracture.plane.path import analyse
from pipeline.fracture.plane.plate import cracked_plate
from pipeline.fracture.stop_hole import COATED, UNCOATED, initiation_cycles
from tests.plates import rectangle
from tests.published import rege, tno


def overloads():
    models = [Retardation(kind, ZONE_FACTOR, WHEELER_EXPONENT) for kind in ("closure", "wheeler", "wheeler-underloads")]
    events = [event for event in tno.EVENTS if event.event in ("OL", "OL+UL", "MCD")]
    kinds = np.array([event.event for event in events])
    base = np.array([event.specimen.startswith("BM") for event in events])
    ratios = np.array([[tno.event_slowing(event, model) / event.tested for event in events] for model in models])
    yield "Model over test: geometric mean (largest)", *(f"`{model.kind}`" for model in models)
    for name, chosen in (
        ("overloads, base metal", base & (kinds == "OL")),
        ("overloads, welded", ~base & (kinds == "OL")),
        ("overloads with an underload", kinds == "OL+UL"),
        ("steps down of the mean", kinds == "MCD"),
    ):
        yield f"{chosen.sum()} {name}", *(f"{gmean(row):.2f} ({row.max():.2f})" for row in ratios[:, chosen])
    yield f"Events over 1.5 times the test, of {len(events)}", *(ratios > 1.5).sum(axis=1)
    linear = tno.random_load_life(None)
    yield "A random load, over the linear life", *(f"{tno.random_load_life(model) / linear:.2f}" for model in models)


def tubular_joints():
    yield "Joint", "Load", "Range (MPa)", "Tested cycles", "Mean law, over tested", "Upper law, over tested"
    geometry = {"kind": "weld-toe", "wall_mm": 25, "bending": 0.78, "attachment_mm": 12.5}
    for name, (load, range_mpa, tested) in tno.TUBULAR_JOINTS.items():
        laws = ({"kind": "bs7910", "upper": upper} for upper in (False, True))
        cracks = ({"final_depth_mm": 12.5, "geometry": geometry, "law": law} for law in laws)
        lives = (run_study({"study": "crack", "crack": crack, "load": [{"range_mpa": range_mpa}]}) for crack in cracks)
        yield name, load, range_mpa, f"{tested:,}", *(f"{life.values['cycles'] / tested:.2f}" for life in lives)


def finite_elements():
    yield "What", "Reference", "Beachmark"
    tips = analyse(cracked_plate(rectangle(400, 400), [], [-1 - 0.9j, 1 + 0.9j]), Stress(yy=1))[1]
    yield "Inclined crack, K_I and K_II (Rege, 6.2.1)", "1.1358, 1.0223, exact", "{:.3f}, {:.3f}".format(*tips[0])
    errors = np.abs(rege.hole_factors() / rege.HOLE_EXACT_Y - 1)
    yield "Crack at a hole, 11 lengths (Rege, table 7.1)", "Tweed and Rooke", f"Within {100 * errors.max():.2f} %"


def stop_holes():
    delays = "Delay, uncoated (1e6)", "Delay, coated (1e6)"
    yield "Hole (mm)", "", "Edge range (MPa)", *delays, "New crack (mm)", "Gain in life to 75 mm"
    for diameter_mm, printed in rege.STOP_HOLES.items():
        hole = rege.manhole_path(diameter_mm).values["stop_hole"]
        lives = (initiation_cycles(curves, np.array(hole["edge_range_mpa"])) for curves in (UNCOATED, COATED))
        ours = hole["edge_range_mpa"], *lives, hole["reinitiated_mm"], hole["gain_percent"] / 100
        for source, (edge_mpa, bare, coated, new_mm, gain) in (("Rege", printed), ("Beachmark", ours)):
            cycles = f"{bare / 1e6:.3g}", f"{coated / 1e6:.3g}"
            yield diameter_mm, source, f"{edge_mpa:.0f}", *cycles, f"{new_mm:.2f}", f"{100 * gain:.0f} %"
