from connectors.terminal.status_table import status_text
from pipeline.reliability.assessment import Lives, Place, Reliability, Summary


def table(*welds):
    """The table's lines, with single spaces."""
    turbines = [{"turbine": "T1", "newest_data": None}]
    status = {"farm": "F", "as_of": None, "alerts": [], "turbines": turbines, "welds": [w.to_json() for w in welds]}
    return [" ".join(line.split()) for line in status_text(status).splitlines()]


def weld(name, governing, dff=1.0, **lives):
    lives = Lives(reliability=governing.life_years, **lives)
    results = {"reliability": Reliability(status="ok"), "remaining_life_years": lives, "governing": governing}
    return Summary("T1", name, dff=dff, **results)


def test_a_row_names_the_worst_place_the_model_the_dff_and_what_a_full_year_would_give():
    flawed = weld("A", Place("stated_flaw", None, 0.4, "crack"), crack=0.4)
    short = weld("B", Place("weld", None, 12.0, "probability"), dff=3.0, miner=30.0, reliability_with_full_year=21.0)
    lines = table(short, flawed)
    assert lines[5:7] == [
        "T1 A 0.4 stated flaw - - 1 - - 0.4 - - life by crack",
        "T1 B 12.0 21.0 at large - - 3 30.0 - - - -",
    ]
    assert any(line.startswith("With a full year is") for line in lines)


def test_a_result_of_an_earlier_version_has_no_empty_columns():
    lines = table(weld("A", Place(life_years=5.0), dff=None))
    assert lines[3] == "Turbine Weld years failure sum Miner isodamage crack inspection UTC"
    assert not any("full year" in line for line in lines)
