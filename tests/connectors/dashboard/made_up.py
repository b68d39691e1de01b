"""A farm whose assessments are made up, not worked out: of the right shape and size, and of any awkwardness."""

import json
import math
from dataclasses import replace
from datetime import date

import numpy as np

from connectors.settings.audit import settings_record
from connectors.settings.farm import load_farm
from connectors.settings.release import version
from connectors.store.assessments import write_assessment
from pipeline.alerts import Alert
from pipeline.fatigue.curves import named_curve
from pipeline.reliability import assessment as results
from pipeline.units import DAY_US, YEAR_US, iso, to_us

COMMISSIONED = date(2012, 6, 1)
AS_OF_US = to_us(date(2024, 3, 1))

_DEFAULTS = f"""
[defaults]
commissioned = {COMMISSIONED}
strain = {{ files = "data/*.csv", time = "time", unit = "microstrain" }}
rings = [{{ id = "TP", outer_diameter_mm = 5200, wall_mm = 60, gauges = {{ G090 = 90, G210 = 210, G330 = 330 }} }}]
"""


def write_farm(folder, turbines, welds=("W1",), name="North Bank", placed=True):
    """A farm file for these ids, with no data."""
    listed = ", ".join(f'{{ id = {json.dumps(weld)}, curve = "DNV-D-air" }}' for weld in welds)
    text = f"name = {json.dumps(name)}\n{_DEFAULTS}"
    for index, turbine in enumerate(turbines):
        text += f"\n[[turbines]]\nid = {json.dumps(turbine)}\nwelds = [{listed}]\n"
        if placed:
            row, column = divmod(index, 10)
            text += f"latitude = {54 + 0.009 * row + 0.001 * column}\nlongitude = {6 + 0.014 * column + 0.004 * row}\n"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "farm.toml").write_text(text, encoding="utf-8")
    return load_farm(folder)


def store(farm, turbine_id, welds, as_of_us=AS_OF_US):
    assessment = results.TurbineAssessment(turbine_id, as_of_us, as_of_us, version(), list(welds))
    turbine = next(each for each in farm.turbines if each.id == turbine_id)
    write_assessment(farm.store, assessment, {each.id: settings_record(farm, turbine, each) for each in turbine.welds})


def weld(turbine_id, weld_id="W1", life=30.0, days=60, as_of_us=AS_OF_US, warnings=(), **changes):
    """A whole result with this remaining life and so many days of strain. `changes` go to its summary."""
    age, first_us = (as_of_us - to_us(COMMISSIONED)) / YEAR_US, as_of_us - days * DAY_US
    years = np.unique(np.r_[np.linspace(0, age + 100, 400), age - days / 365.25, age])
    rate = 0.4 / (age + life)
    watched = rate * days / 365.25
    lobes = {
        str(angle): 0.9 * watched * (0.1 + 0.9 * math.cos(math.radians(angle - 230)) ** 4)
        for angle in range(0, 360, 10)
    }
    summary = results.Summary(
        turbine_id,
        weld_id,
        hot_spot_deg=230.0,
        records=days * 130,
        damage=results.Damage(0.9 * watched, 0.1 * watched, rate * age - watched, rate * age),
        measured_by_angle=lobes,
        isodamage=results.TrackedIsodamage(watched),
        crack=results.TrackedCrack(0.1503, 0.2431, 0.1502),
        reliability=results.Reliability(5e-4 * (age / (age + life)) ** 6, 4.22, "ok", target_annual_pf=5e-4),
        remaining_life_years=results.Lives(*(min(life * factor, 100.0) for factor in (2.5, 2, 1.5, 1, 1.6))),
        alerts=[Alert("gauge_fault", text, turbine=turbine_id, weld=weld_id) for text in warnings],
        next_inspection=iso(as_of_us + int(life * YEAR_US))[:10] if life < 100 else None,
        damage_band=(0.7 * rate * age, 1.4 * rate * age),
        age_years=age,
        design_life_years=25.0,
        strain_from=iso(first_us),
        strain_until=iso(as_of_us),
        availability=0.9,
        slow_cycle_share=0.2,
    )
    annual = np.minimum(5e-4 * (years[1::3] / (age + life)) ** 6, 0.5)
    depths = np.minimum(0.15 * np.exp(6 * (years / (age + 1.5 * life)) ** 4 % 700), 60)
    detail = results.Detail(
        damage=_damage(years, rate, age - days / 365.25, age),
        probability=results.ProbabilityCurve(years[1::3].tolist(), annual.tolist(), np.cumsum(annual).tolist()),
        importance={"Miner's sum at failure": 0.2, "S-N curve": 0.45, "Stress concentration": 0.3, "Wind": 0.05},
        sensitivities=[results.Sensitivity("scf", "Stress concentration", 1.2, 1.08, 1.32, life * 1.5, life / 2)],
        crack=results.CrackCurve(years.tolist(), depths.tolist(), (depths * 0.9).tolist(), 60.0, "depth"),
        failure_diagram=results.FailureDiagram(0.3, 0.1, [0, 0.5, 1, 1.1, 1.1], [1, 0.94, 0.56, 0.31, 0], 0.2, 110.0),
        spectrum=_spectrum(days),
        bins=[_bin(speed, state) for speed in range(0, 32, 2) for state in ("producing", "parked")],
        worst_records=[
            results.DamagingRecord(iso(first_us), watched / 99 / rank, 21.0, 0.0, None) for rank in range(1, 11)
        ],
        availability=results.Availability(iso(first_us)[:10], [min(day * 7 % 200 * 5, 100) for day in range(days)]),
        faults=[results.GaugeFault("G210", "spike", 3, iso(first_us), iso(as_of_us))],
        assumptions={"S-N curve": "DNV-D-air", "Stress concentration factor": "1.2"},
    )
    return results.WeldAssessment(replace(summary, **changes), detail)


def _damage(years, rate, start, age):
    total, watched = rate * years, rate * (np.clip(years, start, age) - start)
    parts = (rate * np.minimum(years, start), 0.9 * watched, 0.1 * watched, rate * np.maximum(years - age, 0))
    return results.DamageCurve(
        *(each.tolist() for each in (years, *parts, total, 0.7 * total, 1.4 * total, 1.2 * total))
    )


def _spectrum(days):
    ranges = np.geomspace(0.25, 300, 90)
    daily = 3e3 * ranges * np.exp(-((ranges / 5) ** 0.8))
    lives = 1 / named_curve("DNV-D-air").damage(ranges)
    return results.Spectrum(*(each.tolist() for each in (ranges, days * daily, 9131 * daily, lives)), "DNV-D-air")


def _bin(speed, state):
    share = (speed + 1) * math.exp(-(((speed + 1) / 10) ** 2)) / (27.5 if state == "producing" else 275)
    rate, source = 1e-9 * (speed + 1) ** 2, "measured" if speed < 22 else "unmeasured"
    records, top = 8000 * share * (speed < 22), speed + 2.0 if speed < 30 else None
    return results.WindBin(
        speed, top, state, records, records * rate, rate, share, 52596 * share * rate, source, 1, 5, 0.8, 900
    )
