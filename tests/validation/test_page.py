import pytest

from tests.validation.page import PAGE, markdown, place
from tests.validation.tables import TABLES
from tests.validation.turbulence import TURBULENCE, WIND, median_error


@pytest.mark.parametrize("name", TABLES)
def test_the_validation_page_shows_what_the_code_computes(name):
    shown = place(name).search(PAGE.read_text(encoding="utf-8"))[0]
    assert shown == markdown(name), "run `python -m tests.validation.page`, and check the text around the table"


def test_turbulence_cuts_the_error_on_a_measured_tower_by_a_third(shared_data):
    assert median_error(TURBULENCE) < 2 / 3 * median_error(WIND)
    assert place("turbulence").search(PAGE.read_text(encoding="utf-8"))[0] == markdown("turbulence")
