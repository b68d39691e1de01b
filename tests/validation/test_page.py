import re

import pytest

from tests.validation.page import PAGE, markdown, place
from tests.validation.tables import TABLES
from tests.validation.turbulence import TURBULENCE, WIND, median_error

# Another processor rounds otherwise, which moves a few nodes of a mesh and with them the last digit.
ON_A_MESH = {"stop_holes", "finite_elements"}


def split(table):
    parts = re.split(r"(\d+\.?\d*)", table)
    return parts[::2], [float(number) for number in parts[1::2]]


@pytest.mark.parametrize("name", TABLES)
def test_the_validation_page_shows_what_the_code_computes(name):
    shown = place(name).search(PAGE.read_text(encoding="utf-8"))[0]
    remedy = "run `python -m tests.validation.page`, and check the text around the table"
    if name not in ON_A_MESH:
        assert shown == markdown(name), remedy
        return
    (words, numbers), (our_words, ours) = map(split, (shown, markdown(name)))
    assert (words, numbers) == (our_words, pytest.approx(ours, rel=0.01)), remedy


def test_turbulence_cuts_the_error_on_a_measured_tower_by_a_third(shared_data):
    assert median_error(TURBULENCE) < 2 / 3 * median_error(WIND)
    assert place("turbulence").search(PAGE.read_text(encoding="utf-8"))[0] == markdown("turbulence")
