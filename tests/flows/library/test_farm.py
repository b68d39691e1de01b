"""The Python interface gives what the commands give."""

import io
from datetime import date

import pandas as pd
import plotly.graph_objects as go
import pytest

import beachmark
from tests.farms import at_angle, one_pass_damage, ring_stress, save, scada_frame, strain_frame, write_farm

STRESS = 0.7 * ring_stress(4 * 3600)  # from 22:00 on 31 January


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    for turbine in ("T01", "007"):
        save(strain_frame(STRESS), folder, "a.parquet", turbine=turbine)
        save(scada_frame(24), folder, "a.csv", "scada", turbine)
    write_farm(folder, ("T01", "007"))
    farm = beachmark.open_farm(folder)
    farm.replay(prefect=False, workers=1)
    return farm


def test_the_status_is_the_stored_assessment_and_has_the_counted_damage(farm):
    status = farm.status()
    assert status.turbine.tolist() == farm.turbines == ["T01", "007"]
    pd.testing.assert_frame_equal(status[:1], pd.read_parquet(farm.path.parent / "store" / "assessments" / "T01"))
    angle = max(
        map(int, by_angle := farm.weld("T01", "W1").summary()["measured_by_angle"]), key=lambda a: by_angle[str(a)]
    )
    assert by_angle[str(angle)] == pytest.approx(one_pass_damage(at_angle(STRESS, angle)), rel=1e-3)


def test_the_alerts_are_those_of_the_command(farm, run):
    listed, frame = run("status", farm.path, "--json").json["alerts"], farm.alerts()
    assert frame.code.tolist() == [alert["code"] for alert in listed]
    assert frame.query("code == 'stale_data'").since.unique().tolist() == [pd.Timestamp("2024-02-01T02:00Z")]
    assert set(farm.weld("007", "W1").alerts().turbine) == {"007"}


@pytest.mark.parametrize(
    ("span", "records"),
    [
        ({}, 24),
        ({"start": "2024-02-01"}, 12),
        ({"end": date(2024, 2, 1)}, 12),
        ({"start": pd.Timestamp("2024-02-01T00:30+01:00"), "end": "2024-02-01T00:10"}, 4),
        ({"start": "2030-01-01"}, 0),
    ],
)
def test_a_table_is_the_export_within_its_span(farm, run, span, records):
    frame = farm.table("records", turbine="007", **span)
    options = [word for key, value in span.items() for word in (f"--{key}", value)]
    printed = pd.read_csv(io.StringIO(run("export", farm.path, "records", "--turbine", "007", *options).out))
    assert (len(frame), list(frame), str(frame.start.dt.tz)) == (records, list(printed), "UTC")
    assert frame.del_m4_mpa.tolist() == pytest.approx(printed.del_m4_mpa.tolist(), rel=1e-6)
    assert set(frame.turbine) <= {"007"}


def test_every_table_can_be_read_with_a_span(farm):
    from connectors.store.export import NAMES

    rows = {name: len(farm.table(name, start="2024-02-01")) for name in NAMES}
    assert (rows["skeletons"], rows["damage"], rows["files"], rows["assessments"]) == (2 * 12 * 36, 24, 4, 2)


def test_assess_takes_a_date(farm):
    assert farm.assess(date(2024, 2, 1), prefect=False).records.tolist() == [12, 12]
    assert farm.assess(prefect=False).records.tolist() == [24, 24]


def test_the_spectrum_holds_the_measured_damage(farm):
    spectrum = farm.weld("T01", "W1").spectrum()
    damage = (spectrum.measured_cycles / spectrum.curve_cycles).sum()
    assert damage == pytest.approx(farm.status().damage_measured[0], rel=0.03)


def test_every_figure_of_the_dashboard_is_plotlys_or_says_why_it_is_empty(farm):
    assert all(farm.weld("T01", "W1").plot(name).data for name in ("damage", "probability", "ring", "crack"))
    for plot in (farm.weld("T01", "W1").plot, lambda name: farm.plot(name, "T01"), farm.plot):
        with pytest.raises(beachmark.InputError, match="Known here") as refusal:
            plot("nothing")
        for name in str(refusal.value).partition("here: ")[2].rstrip(".").split(", "):
            try:
                assert isinstance(plot(name), go.Figure)
            except beachmark.InputError as empty:
                assert name not in ("damage", "probability", "spectrum"), empty


def test_reprs_are_short(farm):
    shown = [farm.weld("T01", "W1"), beachmark.count_cycles(range(999))]
    assert list(map(repr, shown)) == ["<Weld 'W1' of turbine 'T01'>", "<Cycles: 0.5, largest range 998>"]


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda farm: farm.weld("T1", "W1"), "Did you mean 'T01'"),
        (lambda farm: farm.weld("T01", "W2"), "Did you mean 'W1'"),
        (lambda farm: farm.table("record"), "Did you mean 'records'"),
        (lambda farm: farm.table("records", start="1/2/24"), "start: '1/2/24' is not a date"),
        (lambda farm: farm.replay(workers=0, prefect=False), "workers"),
        (lambda farm: beachmark.open_farm(farm.path.parent / "other.toml"), "cannot be read"),
    ],
)
def test_slips_are_refused_with_the_remedy(farm, call, remedy):
    with pytest.raises(beachmark.InputError, match=remedy):
        call(farm)


def test_a_farm_that_was_never_replayed_has_a_row_for_each_weld(tmp_path):
    farm = beachmark.open_farm(write_farm(tmp_path))
    assert (farm.status().status.tolist(), farm.alerts().code.tolist()) == (["no_data"], ["no_result"])
    with pytest.raises(beachmark.InputError, match="beachmark replay"):
        farm.weld("T01", "W1").spectrum()
