from dataclasses import replace

import numpy as np
import pytest

from connectors.dashboard.farm_row import Standing, ranked
from connectors.dashboard.plots import damage, loads
from connectors.dashboard.plots.calendar import calendar_plot
from connectors.dashboard.plots.farm_map import map_plot, offsets_km
from connectors.dashboard.plots.fleet import FleetRow, fleet_plot
from connectors.dashboard.views import WeldView
from pipeline.reliability.assessment import Availability, Spectrum, Summary
from tests.connectors.dashboard import made_up


def view(dff=1.0, **detail):
    weld = made_up.weld("T01")
    return WeldView(Standing(weld.summary, made_up.AS_OF_US), replace(weld.detail, **detail), None, "TP", dff=dff)


def trace(plot, name):
    return next(each for each in plot.data if each.get("name") == name)


def test_the_design_line_reaches_the_allowed_damage_as_the_design_life_ends():
    line = trace(damage.life_plot(view(dff=4)), "Design line")
    assert (line["x"], list(line["y"])) == (["2012-06-01", "2037-06-01"], [0, 0.25])


def test_the_ring_is_a_compass_with_its_radii_in_the_stated_unit():
    weld = view()
    plot = damage.ring_plot(weld)
    lobes, angular = trace(plot, "Damage"), plot.layout["polar"]["angularaxis"]
    assert (angular["direction"], angular["rotation"]) == ("clockwise", 90)
    assert "10<sup>−3</sup>" in plot.layout["annotations"][0]["text"]
    assert lobes["r"][lobes["theta"].index(230)] * 1e-3 == pytest.approx(weld.summary.measured_by_angle["230"])


def test_the_spectrum_counts_the_cycles_of_each_range_or_more():
    spectrum = Spectrum([10.0, 20.0, 40.0], [100.0, 10.0, 0.0], [900.0, 90.0, 9.0], [None, 1e8, 1e7], "EN-90")
    plot = loads.spectrum_plot(view(spectrum=spectrum))
    assert list(trace(plot, "Measured")["x"]) == [110, 10]
    assert list(trace(plot, "Design life")["x"]) == [999, 99, 9]


def test_the_calendar_runs_on_to_the_assessment_when_the_gauges_have_stopped():
    [cells] = calendar_plot(view(availability=Availability("2024-01-30", [50, 100, 75]))).data
    assert cells["y"] == ["Jan 2024", "Feb 2024"]
    assert cells["z"] == [[None] * 29 + [50, 100], [75] + [0] * 28 + [None] * 2]


def test_a_calendar_of_years_keeps_each_date_in_one_column():
    [cells] = calendar_plot(view(availability=Availability("2022-02-28", [10, 20]))).data
    assert cells["y"] == ["2022", "2023", "2024"]
    assert cells["z"][0][57:62] == [None, 10, None, 20, 0]  # there is no 29 February in 2022


@pytest.mark.parametrize("west", [6.0, 179.99])
def test_the_map_is_to_scale(west):
    """At 60 degrees north a degree of longitude is half of one of latitude, 111.2 km."""
    offsets = offsets_km({"A": (59.99, west), "B": (60.01, (west + 180.02) % 360 - 180)})
    assert np.subtract(offsets["B"], offsets["A"]) == pytest.approx([1.112, 2.224], rel=1e-3)


def test_the_map_shows_no_turbine_as_sound_that_has_a_weld_without_a_result():
    ranking = ranked([view().standing, Standing(Summary("T01", "W2"), None)])
    assert [each["name"] for each in map_plot({"T01": (54, 6)}, ranking).data] == ["No result"]


def test_the_fleet_is_ranked_at_the_weld_that_most_turbines_have():
    loads = [
        ("T01", "Tower", 14),
        ("T02", "Seabed", 12),
        ("T03", "Tower", 11),
        ("T01", "Seabed", 10),
        ("T04", "Seabed", 9),
    ]
    plot = fleet_plot([FleetRow(*each, None, None) for each in loads], "")
    assert plot.layout["xaxis"]["ticktext"] == ["T02", "T03<br>Tower", "T01", "T04"]
    assert plot.data[0]["y"].tolist() == [12, 11, 10, 9]
