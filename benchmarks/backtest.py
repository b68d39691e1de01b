"""How well months of strain give two years' damage: simulated stress, driven by the measured wind of La Haute Borne.

python -m benchmarks.backtest [SCADA_FILE] [--seeds N] [--first-seed N] [--rows TEXT] [--without-turbulence]
"""

import argparse
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.simulated_years import Tower, conditions_of, simulate_tower
from connectors.settings.farm import Turbine
from flows.assessment.load import Strain, at_worst_angle, weld_life, weld_uncertainty
from pipeline.reliability.assessment import LIFE_CAP_YEARS
from pipeline.reliability.limit_state import UNFACTORED
from pipeline.reliability.probability import Analysis, damage_band
from pipeline.reliability.whole_life import WholeLife
from pipeline.signals.conditions import Conditions
from pipeline.units import RECORD_US, RECORDS_PER_YEAR, to_datetime

PUBLIC_DATA = Path(os.environ.get("BEACHMARK_PUBLIC_DATA", Path(__file__).parents[2] / "shared" / "data"))
SCADA_FILE = PUBLIC_DATA / "scada" / "la-haute-borne_R80711.csv.gz"
_COLUMNS = {"wind_speed_m_s": "Ws_avg", "wind_direction_deg": "Wa_avg", "power_kw": "P_avg"}
_SCF, _HEADLINE_SCF = 1.2, 2.2  # the second keeps the lives below their cap
_RISE, _SLOWER, _ROUGHER = 1.2, 0.9, 1.12
_ALL = slice(None)


@dataclass(frozen=True)
class Outcome:
    """By seed: the damage and its band over the true damage, the headline life over the true one, and the alert."""

    estimate: np.ndarray
    low: np.ndarray
    high: np.ndarray
    headline: np.ndarray
    load_change: np.ndarray

    @property
    def error(self) -> np.ndarray:
        return np.abs(self.estimate - 1)

    @property
    def held(self) -> float:
        return float(((self.low <= 1) & (self.high >= 1)).mean())


class Site:
    """One seed's tower, and its assessments. Each case gives a life, and that from all the data, which is the truth."""

    def __init__(self, logged: Conditions, tower: Tower, seed: int, turbulence: bool) -> None:
        self._logged, self._tower, self._seed, self._turbulence = logged, tower, seed, turbulence
        self._scada, self._records = logged, len(logged.start_us)
        if turbulence:
            known = np.where(np.isnan(logged.wind_speed_m_s), np.nan, tower.logged_turbulence(seed))
            self._scada = replace(logged, wind_speed_sd_m_s=known)
        weld = {"id": "W1", "gauge": "G", "wall_mm": 30, "curve": "DNV-D-air", "scf": _SCF}
        table = {
            "id": "T1",
            "commissioned": to_datetime(logged.start_us[0]),
            "strain": {"unit": "MPa"},
            "welds": [weld],
        }
        self._turbine, self._end_us = Turbine.model_validate(table), int(logged.start_us[-1]) + RECORD_US
        self._weld = self._turbine.welds[0]

    def months(self, months: int, scada: str) -> tuple[WholeLife, WholeLife]:
        window = self._window(months)
        times = {"both years": self._logged.start_us, "beside the strain": self._logged.start_us[window]}
        return self._life(self._strain(window, self._scada.at(times.get(scada, window[:0])))), self._truth

    def one_direction(self, ring: bool) -> tuple[WholeLife, WholeLife]:
        """Of six months, the records with wind from within 30 degrees of one direction."""
        window, middle = self._window(6), np.random.default_rng([self._seed, 360]).uniform(0, 360)
        window = window[np.abs((self._tower.conditions.wind_direction_deg[window] - middle + 180) % 360 - 180) < 30]
        if not ring:
            return self._life(self._strain(window)), self._truth
        read = partial(self._tower.ring_history, self._weld, window)
        strain = at_worst_angle(Strain(self._turbine, self._weld, read(), self._scada), self._weld, self._end_us, read)
        strong = np.flatnonzero(self._tower.conditions.wind_speed_m_s > 9)  # enough to tell the worst angle by
        worst = self._tower.cycles(self._tower.ring_history(self._weld, strong).hot_spot_deg).history(self._weld)
        return self._life(strain), self._life(Strain(self._turbine, self._weld, worst, self._scada))

    def change(self) -> tuple[WholeLife, WholeLife]:
        """The second year is measured, and the sway rises between its third and its ninth month."""
        before, after = self._truth, self._with(_RISE)._truth
        edge = np.searchsorted(before.edges_us, self._end_us) - np.random.default_rng([self._seed, 2]).integers(4, 10)
        years = before.years[edge]
        changed = self._with(np.where(self._logged.start_us < before.edges_us[edge], 1, _RISE))
        old, new = (life.loading.at(after.years.clip(max=years), life.loading.measured) for life in (before, after))
        truth = replace(after, loading=replace(after.loading, measured=after.loading.measured - new + old))
        return changed._life(changed._strain(np.arange(self._records - RECORDS_PER_YEAR, self._records))), truth

    def wake(self) -> tuple[WholeLife, WholeLife]:
        """A turbine without gauges has less wind and more turbulence than the one that was measured for a year."""
        logged, bridged = (
            replace(each, wind_speed_m_s=_SLOWER * each.wind_speed_m_s)
            for each in (self._logged, self._tower.conditions)
        )
        tower = replace(self._tower, conditions=bridged, turbulence=_ROUGHER * self._tower.turbulence)
        waked, like = Site(logged, tower, self._seed + 10**6, self._turbulence), {"like": "T1", "strain": None}
        strain = self._strain(self._window(12))
        return weld_life(
            self._turbine.model_copy(update=like), self._weld, strain, waked._scada, self._end_us
        ), waked._truth

    def judge(self, life: WholeLife, truth: WholeLife) -> list[float]:
        """Give the fields of an Outcome."""
        total = sum(damage.sum() for part, damage in life.damage_parts().items() if part != "forecast")
        ends = []
        for each in (truth, life):
            turbine = self._turbine.model_copy(update={"like": None if each.site.own else "T1"})
            uncertainty = replace(weld_uncertainty(turbine, self._weld, each), scf_mean=_HEADLINE_SCF / _SCF)
            years = each.age_years + np.arange(-1, LIFE_CAP_YEARS + 1)
            ends.append(Analysis(each.loading, years).solve(uncertainty).end_of_life(5e-4))
        low, high = damage_band(life.loading, uncertainty, np.array([life.age_years]))
        damages = np.array([total, low[0], high[0]]) / truth.loading.measured[-1, UNFACTORED]
        return [*damages, ends[1] / ends[0], bool(life.site.levels.rises or life.site.roughness.rises)]

    @cached_property
    def _truth(self) -> WholeLife:
        return self._life(self._strain(_ALL))

    def _with(self, sway: np.ndarray | float) -> "Site":
        return Site(self._logged, replace(self._tower, sway=sway), self._seed, self._turbulence)

    def _window(self, months: int) -> np.ndarray:
        length = RECORDS_PER_YEAR * months // 12
        return np.random.default_rng([self._seed, months]).integers(self._records - length) + np.arange(length)

    def _strain(self, window: np.ndarray | slice, scada: Conditions | None = None) -> Strain:
        history = self._tower.cycles(chosen=window).history(self._weld)
        return Strain(self._turbine, self._weld, history, scada or self._scada)

    def _life(self, strain: Strain) -> WholeLife:
        return weld_life(self._turbine, self._weld, strain, strain.conditions, self._end_us)


ROWS: dict[str, Callable[[Site], tuple[WholeLife, WholeLife]]] = {
    **{
        f"{months} month{'s' * (months > 1)}; SCADA {label}": partial(Site.months, months=months, scada=scada)
        for scada, label in (("both years", "of both years"), ("beside the strain",) * 2, ("none",) * 2)
        for months in (1, 3, 12)
    },
    "One wind direction; a lone gauge": partial(Site.one_direction, ring=False),
    "One wind direction; a ring": partial(Site.one_direction, ring=True),
    "A change": Site.change,
    "A waked turbine": Site.wake,
}


def read_wind(path: Path) -> tuple[Conditions, Conditions]:
    """The SCADA as it was logged, and with its holes bridged to drive the simulation."""
    table = pd.read_csv(path)
    table.index = pd.DatetimeIndex(pd.to_datetime(table["Date_time"], utc=True)).as_unit("us").astype("int64")
    start_us = np.arange(table.index.min(), table.index.max() + 1, RECORD_US)
    logged = table[~table.index.duplicated()].reindex(start_us)
    logged, bridged = (
        conditions_of(start_us, **{name: rows[column].to_numpy(float) for name, column in _COLUMNS.items()})
        for rows in (logged, logged.ffill().bfill())
    )
    return logged, bridged


def back_test(path: Path, seeds: Sequence[int], rows: Sequence[str], turbulence: bool = True) -> dict[str, Outcome]:
    """Run some of the ROWS. Each seed has its own site and first day."""
    (logged, bridged), found = read_wind(path), {row: [] for row in rows}
    for seed in seeds:
        site = Site(logged, simulate_tower(bridged, seed), seed, turbulence)
        for row in rows:
            found[row].append(site.judge(*ROWS[row](site)))
    return {row: Outcome(*np.array(figures, float).T) for row, figures in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scada_file", nargs="?", type=Path, default=SCADA_FILE)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=3000, help="the method was tuned on those below 3000")
    parser.add_argument("--rows", default="", help="only the rows whose name holds this text")
    parser.add_argument("--without-turbulence", action="store_true")
    given = parser.parse_args()
    if not given.scada_file.exists():
        parser.error("give ENGIE's La Haute Borne SCADA of one turbine: CSV with Date_time, Ws_avg, Wa_avg and P_avg")
    seeds, rows = range(given.first_seed, given.first_seed + given.seeds), [row for row in ROWS if given.rows in row]
    print(
        "| Strain | Median error | Largest | Under 10 % | Median bias | Band holds | Band | Headline: median | Largest "
        "| Over 1.1 | `load_change` |\n" + "|---" * 11 + "|"
    )
    for row, found in back_test(given.scada_file, seeds, rows, not given.without_turbulence).items():
        print(
            f"| {row} | {np.median(found.error):.1%} | {found.error.max():.0%} | {(found.error < 0.1).mean():.0%} | "
            f"{np.median(found.estimate) - 1:+.1%} | {found.held:.0%} | "
            f"{np.median(found.low / found.estimate):.2f} to {np.median(found.high / found.estimate):.2f} | "
            f"{np.median(found.headline):.2f} | {found.headline.max():.2f} | {(found.headline > 1.1).mean():.0%} | "
            f"{found.load_change.mean():.0%} |".replace("%", " %")
        )
    print("\nTargets: from 12 months and both years' SCADA, 90 % within 10 %, and a band that holds in 85 to 97 %;")
    print("in every row, a headline over 1.1 times the truth in at most 5 %.")


if __name__ == "__main__":
    main()
