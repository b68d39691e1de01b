"""S-N curves: the life at a stress range."""

import difflib
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from pipeline.arrays import Floats
from pipeline.errors import InputError
from pipeline.fatigue.dnv_curves import DNV_2016, DNV_2024, Constants

Environment = Literal["air", "cp", "free"]  # cp: seawater with cathodic protection; free: free corrosion

EN_CATEGORIES = (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36)


@dataclass(frozen=True)
class Curve:
    """log10 N = log_a1 - m1 log10 S from the knee up, and the same with `log_a2` and `m2` below it.

    S is a range in MPa. A curve of one slope has the same constants on both sides.
    """

    name: str
    m1: float
    log_a1: float
    m2: float
    log_a2: float
    knee_cycles: float = 1e7
    cutoff_mpa: float = 0.0  # ranges below it do no damage
    thickness_exponent: float = 0.0
    reference_mm: float = 25.0
    environment: Environment = "air"

    @property
    def name_and_edition(self) -> str:
        year = 2016 if self.name in DNV_2016 else 2024 if self.name in DNV_2024 else None
        return f"{self.name} (DNV-RP-C203, {year})" if year else self.name

    @property
    def knee_mpa(self) -> float:
        return 10 ** ((self.log_a1 - math.log10(self.knee_cycles)) / self.m1)

    def damage(self, range_mpa: ArrayLike) -> Floats:
        """Miner's fraction 1/N of one cycle at each range."""
        ranges = np.asarray(range_mpa, dtype=np.float64)
        upper, lower = ranges**self.m1 * 10**-self.log_a1, ranges**self.m2 * 10**-self.log_a2
        return np.where(ranges < self.cutoff_mpa, 0.0, np.where(ranges >= self.knee_mpa, upper, lower))

    def range_at(self, cycles: float) -> float:
        """The range in MPa whose life is `cycles`, the cut-off aside."""
        m, log_a = (self.m1, self.log_a1) if cycles <= self.knee_cycles else (self.m2, self.log_a2)
        return 10 ** ((log_a - math.log10(cycles)) / m)

    def thickness_factor(self, wall_mm: float) -> float:
        """Factor on the stress range for a wall thicker than the curve's test plates. Thinner walls get no credit."""
        return max(wall_mm / self.reference_mm, 1.0) ** self.thickness_exponent


def _dnv_curve(name: str, constants: Constants) -> Curve:
    m1, log_a1, m2, log_a2, knee, exponent, reference = constants
    environment: Environment = "air" if name.endswith("air") else "cp" if name.endswith("cp") else "free"
    return Curve(name, m1, log_a1, m2 or m1, log_a2 or log_a1, knee or 1e7, 0.0, exponent, reference, environment)


def _en_curve(category: int) -> Curve:
    """EN 1993-1-9: the category is the range at 2e6 cycles; slope 3 to 5e6, slope 5 to 1e8, then a cut-off.

    The size effect is that of transverse butt welds, (t / 25)^0.2, as a tower's girth welds are.
    """
    knee_mpa = category * (2 / 5) ** (1 / 3)
    log_a1, log_a2 = math.log10(2e6 * category**3), math.log10(5e6 * knee_mpa**5)
    return Curve(f"EN-{category}", 3.0, log_a1, 5.0, log_a2, 5e6, knee_mpa * (5 / 100) ** (1 / 5), 0.2)


_DNV_CURVES = [_dnv_curve(*row) for row in (DNV_2016 | DNV_2024).items()]
CURVES = {curve.name: curve for curve in (*_DNV_CURVES, *map(_en_curve, EN_CATEGORIES))}


def named_curve(name: str) -> Curve:
    if name in CURVES:
        return CURVES[name]
    spelled = {known.lower(): known for known in CURVES}
    holding = [known for known in spelled if f"-{name.lower()}-" in f"-{known}-"]
    nearest = spelled[(holding or difflib.get_close_matches(name.lower(), spelled, 1, 0))[0]]
    raise InputError(
        f"unknown S-N curve {name!r}. Did you mean {nearest!r}? Names are DNV-<class>-<air, cp or free>, "
        "DNV-2024-<class>-<the same> and EN-<category>; or give a table such as { m1 = 3, log_a1 = 12.164 }"
    )
