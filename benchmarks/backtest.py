"""How well months of strain give two years' damage: simulated stress, driven by the measured wind of La Haute Borne.

python -m benchmarks.backtest [SCADA_FILE] [--seeds N]
"""

import argparse
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.simulated_years import conditions_of, simulate_cycles
from connectors.settings.farm import Turbine
from flows.assessment.load import Strain, weld_life, weld_uncertainty
from pipeline.reliability.assessment import LIFE_CAP_YEARS
from pipeline.reliability.probability import Analysis, damage_band
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.reliability.whole_life import WholeLife
from pipeline.signals.conditions import Conditions
from pipeline.units import RECORD_US, RECORDS_PER_YEAR, to_datetime

_PUBLIC_DATA = Path(os.environ.get("BEACHMARK_PUBLIC_DATA", Path(__file__).parents[2] / "shared" / "data"))
SCADA_FILE = _PUBLIC_DATA / "scada" / "la-haute-borne_R80711.csv.gz"
SCADA_SPANS = ("both years", "beside the strain", "none")
_COLUMNS = {"wind_speed_m_s": "Ws_avg", "wind_direction_deg": "Wa_avg", "power_kw": "P_avg"}
_ALL_DATA = (24, "both years")

Case = tuple[int, str]  # the months of strain, and which SCADA there is


@dataclass(frozen=True)
class Outcome:
    """By seed, each over the true damage."""

    estimate: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @property
    def error(self) -> np.ndarray:
        return np.abs(self.estimate - 1)

    @property
    def held(self) -> float:
        return float(((self.low <= 1) & (self.high >= 1)).mean())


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


def lives(
    path: Path, seeds: int, cases: list[Case], scf: float
) -> Iterator[tuple[Case, WholeLife, Uncertainty, float]]:
    """Each case's assessment and the true damage, seed by seed. Each seed has its own site and first day."""
    logged, bridged = read_wind(path)
    start_us = logged.start_us
    turbine = Turbine.model_validate(
        {
            "id": "T1",
            "commissioned": to_datetime(start_us[0]),
            "strain": {"unit": "MPa"},
            "welds": [{"id": "W1", "gauge": "G", "wall_mm": 30, "curve": "DNV-D-air", "scf": scf}],
        }
    )
    weld = turbine.welds[0]
    for seed in range(seeds):
        cycles = simulate_cycles(bridged, seed)
        truth = cycles.damage(weld).sum()
        for months, scada in cases:
            length = min(RECORDS_PER_YEAR * months // 12, len(start_us) - 1)
            window = np.random.default_rng([seed, months]).integers(len(start_us) - length) + np.arange(length)
            known = logged.at({"both years": start_us, "beside the strain": start_us[window]}.get(scada, start_us[:0]))
            strain = Strain(turbine, weld, cycles[window].history(weld), known)
            life = weld_life(turbine, weld, strain, known, int(start_us[-1]) + RECORD_US)
            yield (months, scada), life, weld_uncertainty(turbine, weld, life), truth


def back_test(path: Path, seeds: int, cases: list[Case]) -> dict[Case, Outcome]:
    rows = {case: [] for case in cases}
    for case, life, uncertainty, truth in lives(path, seeds, cases, scf=1.2):
        total = sum(damage.sum() for part, damage in life.damage_parts().items() if part != "forecast")
        low, high = damage_band(life.loading, uncertainty, np.array([life.age_years]))
        rows[case].append(np.array([total, low[0], high[0]]) / truth)
    return {case: Outcome(*np.array(found).T) for case, found in rows.items()}


def headline_ratios(path: Path, seeds: int, cases: list[Case]) -> dict[Case, np.ndarray]:
    """The headline's whole life over that from all the data. The SCF is high, to keep the lives below their cap."""
    ends = {case: [] for case in [*cases, _ALL_DATA]}
    for case, life, uncertainty, _ in lives(path, seeds, list(ends), scf=2.2):
        years = life.age_years + np.arange(-1, LIFE_CAP_YEARS + 1)
        ends[case].append(Analysis(life.loading, years).solve(uncertainty).end_of_life(5e-4))
    return {case: np.array(ends[case]) / ends[_ALL_DATA] for case in cases}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scada_file", nargs="?", type=Path, default=SCADA_FILE)
    parser.add_argument("--seeds", type=int, default=100)
    arguments = parser.parse_args()
    if not arguments.scada_file.exists():
        parser.error("give ENGIE's La Haute Borne SCADA of one turbine: CSV with Date_time, Ws_avg, Wa_avg and P_avg")
    cases = [(months, scada) for scada in SCADA_SPANS for months in (1, 3, 12)]
    print("| SCADA | Months of strain | Median error | Largest | Under 10 % | Median bias | Band holds | Band |")
    print("|---" * 8 + "|")
    for (months, scada), outcome in back_test(arguments.scada_file, arguments.seeds, cases).items():
        print(
            f"| {scada} | {months} | {np.median(outcome.error):.1%} | {outcome.error.max():.1%} | "
            f"{(outcome.error < 0.1).mean():.0%} | {np.median(outcome.estimate) - 1:+.1%} | {outcome.held:.0%} | "
            f"{np.median(outcome.low / outcome.estimate):.2f} to {np.median(outcome.high / outcome.estimate):.2f} |"
        )
    print("\nTargets, with both years' SCADA: an error under 10 % from 12 months; the band holds in 85 % of seeds.\n")
    print("| SCADA | Months of strain | Headline life: median | Largest | Seeds over 1.1 |\n" + "|---" * 5 + "|")
    for (months, scada), ratio in headline_ratios(arguments.scada_file, arguments.seeds, cases).items():
        print(f"| {scada} | {months} | {np.median(ratio):.2f} | {ratio.max():.2f} | {(ratio > 1.1).mean():.0%} |")


if __name__ == "__main__":
    main()
