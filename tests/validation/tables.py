"""The computed tables of docs/validation.md, each as a header and rows of text."""

import numpy as np

from flows.studies.kinds import run_study
from pipeline.fracture.geometries.hole import Hole
from pipeline.fracture.geometries.round_bar import RoundBar
from pipeline.fracture.geometries.through_wall import ThroughWall
from tests.published import hellum, rege, tno
from tests.validation.fracture_tables import finite_elements, overloads, stop_holes, tubular_joints


def figures(value, digits=3):
    return f"{float(f'{value:.{digits}g}'):,.0f}"


def shaft_path(depth_mm=1, aspect=0.167, loading="bending"):
    """Depth and a/c as the crack grows. Under Paris' law they do not depend on the stress."""
    path = run_study(hellum.shaft(depth_mm, aspect, loading) | {"load": [{"range_mpa": 31.5}]}).values["path"]
    return path["depth_mm"], path["depth_mm"] / path["half_length_mm"]


def tube_growth(specimen, law, geometry):
    """The study that grows a specimen's crack from its first reading to its last."""
    force, _, lengths = rege.GROWTH[specimen]
    crack = {"depth_mm": lengths[0] / 2, "final_depth_mm": lengths[-1] / 2, "geometry": geometry, "law": law}
    return run_study({"study": "crack", "crack": crack, "load": [{"range_mpa": rege.tension_range_mpa(force)}]}).values


def law_of_the_others(specimen):
    """The mean Paris law, at m = 3, of the other two tubes."""
    common = {"geometry": rege.short_tube(), "least_step_mm": 0.25}
    others = [
        common
        | {"cycles": cycles, "depth_mm": [length / 2 for length in lengths], "range_mpa": rege.tension_range_mpa(force)}
        for name, (force, cycles, lengths) in rege.GROWTH.items()
        if name != specimen
    ]
    fit = run_study({"study": "growth-fit", "slope": 3, "specimens": others}).values
    return {"kind": "paris", "C": fit["C"]["mean"], "m": 3}


def coupons():
    yield "Specimen", "Range (MPa)", "R", "Tested cycles", "Beachmark", "Ratio"
    for name, (range_mpa, tested, ratio) in tno.COUPONS.items():
        crack = {
            "depth_mm": 2,
            "final_depth_mm": 12,
            "geometry": {"kind": "edge-bend", "height_mm": 40 if name.endswith("46") else 50},
            "law": {"kind": "four-zone", "welded": name.startswith("BP")},
        }
        ours = run_study({"study": "crack", "crack": crack, "load": [{"range_mpa": range_mpa, "ratio": ratio}]}).values[
            "cycles"
        ]
        yield name, range_mpa, f"{ratio:.2f}", f"{tested:,}", figures(ours), f"{ours / tested:.2f}"


def sn_fit():
    yield "", "m", "s", "k", "log a, mean", "log a, characteristic", "MPa at 1e7, mean", "MPa at 1e7, characteristic"
    for slope, (m, sd, *printed) in tno.FITS.items():
        values, name = run_study(tno.SN_FIT | {"slope": slope}).values, "Fixed slope" if slope else "Free slope"
        yield f"{name}, TNO", m, sd, 3.45, *printed
        yield (
            f"{name}, Beachmark",
            f"{values['m']:.2f}",
            f"{values['log_sd']:.3f}",
            f"{values['k']:.2f}",
            *(f"{value:.2f}" for value in values["log_a"].values()),
            *(f"{value:.1f}" for value in values["range_at_1e7_mpa"].values()),
        )


def geometries():
    yield "Y", "Source", "Values", "Mean difference", "Largest"
    compared = [
        (
            f"Round bar, {loading}",
            f"Hellum, table {table}",
            RoundBar(1, loading).shape(hellum.DEPTHS, hellum.ASPECTS),
            hellum.Y[loading],
        )
        for loading, table in (("tension", 4), ("bending", 5))
    ]
    compared.append(
        ("Crack at a hole", "Rege, table 7.1, finite elements", Hole(2).shape(rege.HOLE_LENGTHS, 1)[0], rege.HOLE_Y)
    )
    for mode, (load, table, printed) in enumerate((("tension", 8.2, rege.TENSION), ("torsion", 8.3, rege.TORSION))):
        ours = [ThroughWall(2 * r + 1, 1).factors(np.radians(np.arange(10, 91, 10)) * r)[mode] for r in printed]
        compared.append((f"Through-wall, {load}", f"Rege, table {table}", ours, list(printed.values())))
    between = ThroughWall(51, 1).factors(np.radians(list(rege.TORSION_AT_25)) * 25)[1]
    compared.append(
        ("Through-wall, torsion, interpolated", "Rege, table 8.3, R/t = 25", between, list(rege.TORSION_AT_25.values()))
    )
    for name, source, ours, printed in compared:
        errors = 100 * np.abs(np.divide(ours, printed) - 1)
        yield name, source, errors.size, f"{errors.mean():.1f} %", f"{errors.max():.1f} %"


def shaft():
    def months(mixed_mode):
        load = {"range_mpa": 21, "shear_range_mpa": 18}
        return run_study(hellum.shaft(mixed_mode=mixed_mode) | {"load": [load]}).values

    ranges = [run_study(hellum.shaft(*flaw) | {"observed_years": 20 / 12}).values["range_mpa"] for flaw in hellum.FLAWS]
    bending = run_study(hellum.shaft() | {"load": [{"range_mpa": 31.5}]}).values
    kept, turned = months("richard"), months("principal")
    yield "What", "Hellum", "Beachmark"
    yield "Life at 31.5 MPa of bending", "20 months", f"{bending['years'] * 12:.1f} months"
    yield "Bending that explains 20 months, six flaws", "31.5 to 42 MPa", f"{min(ranges):.1f} to {max(ranges):.1f} MPa"
    yield (
        "21 MPa bending, 18 MPa torsion: the crack keeps its plane (7.4.2)",
        "about 20 months",
        f"{kept['years'] * 12:.1f} months",
    )
    yield "The same: it turns (7.4.3)", "about 20 months", f"{turned['years'] * 12:.1f} months"
    for printed, shear_mpa, cycles in (("2.5", 18, hellum.CYCLES_PER_YEAR), ("5.55", 160, 1.2e5)):
        case = {"load": [{"shear_range_mpa": shear_mpa}], "cycles_per_year": cycles, "until_years": 20 / 12}
        depth_mm = run_study(hellum.shaft(mixed_mode="principal") | case).values["depth_mm"]
        yield f"Depth after 20 months of {shear_mpa} MPa torsion alone (7.3.2)", f"{printed} mm", f"{depth_mm:.2f} mm"
    yield "Plane of principal stress", "60°, as the fracture", f"{turned['principal_plane_deg']:.1f}°"
    yield "Richard's plane at the initial flaw", "not given", f"{turned['plane_deg']:.1f}°"


def shaft_shapes():
    depths = list(hellum.BEACH_MARKS)
    yield "a/c at a depth of", *(f"{depth} mm" for depth in depths)
    yield "Measured", *hellum.BEACH_MARKS.values()
    for loading, aspect in (("bending", 0.167), ("bending", 1), ("tension", 0.167)):
        ours = np.interp(depths, *shaft_path(1, aspect, loading))
        yield f"{loading.capitalize()}, from 1 mm with a/c = {aspect}", *(f"{value:.2f}" for value in ours)


def bochers_case_study():
    def life(geometry, m):
        crack = {"depth_mm": 18, "final_depth_mm": 72, "aspect": 0.6, "keep_aspect": True, "geometry": geometry}
        crack["law"] = {"kind": "paris", "C": 1e-15, "m": m}
        return run_study({"study": "crack", "crack": crack, "load": [{"range_mpa": 100}]}).values["cycles"]

    pile = {"wall_mm": 90, "outer_diameter_mm": 5000}
    others = {"kind": "constant", "y": 1}, pile | {"kind": "plate"}, pile | {"kind": "hollow-cylinder"}
    yield "Life against the monopile's", "Y = 1", "Plate", "Hollow cylinder"
    yield "Bocher, base metal", "-37 %", "-6 %", "+10 %"
    yield "Bocher, heat-affected zone", "-33 %", "-7 %", "+6 %"
    for m in (3, 3.86):
        shares = (life(geometry, m) / life(pile | {"kind": "monopile"}, m) - 1 for geometry in others)
        yield f"Beachmark, m = {m}", *(f"{100 * share:+.1f} %" for share in shares)


def kinks():
    yield "Specimen", "Measured (± 2°)", "Rege's prediction", "Beachmark"
    for name, (*_, measured, predicted) in rege.KINKS.items():
        yield name, f"{measured}°", f"{predicted}°", f"{run_study(rege.kink_study(name)).values['kink_deg']:.1f}°"


def tube_lives():
    tested = {name: cycles[-1] for name, (_, cycles, _) in rege.GROWTH.items()}

    def row(label, law_for, geometry):
        lives = {name: tube_growth(name, law_for(name), geometry)["cycles"] for name in tested}
        return label, *(f"{figures(life, 2)} ({life / tested[name]:.2f})" for name, life in lives.items())

    yield (
        "Cycles (over tested)",
        *(f"{name}, {sizes[0]} to {sizes[-1]} mm" for name, (_, _, sizes) in rege.GROWTH.items()),
    )
    yield "Tested", *(f"{cycles:,}" for cycles in tested.values())
    for group in rege.GROUPS:
        yield row(f"Law {group} of table 9.5", lambda _, group=group: rege.group_law(group), rege.short_tube())
    yield row("`growth-fit` of the other two tubes, m = 3", law_of_the_others, rege.short_tube())
    yield row("Law A, with the `through-wall` geometry", lambda _: rege.group_law("A"), rege.TUBE)


TABLES = {
    table.__name__: table for table in (coupons, sn_fit, geometries, shaft, shaft_shapes, stop_holes, kinks, tube_lives)
} | {table.__name__: table for table in (overloads, tubular_joints, bochers_case_study, finite_elements)}
