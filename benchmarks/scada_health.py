"""How often the health check of SCADA suspects a sound year, and how often it finds each fault. All is simulated."""

import time
from collections import Counter
from dataclasses import replace

import numpy as np

from pipeline.signals.conditions import Conditions
from pipeline.signals.scada.clock import Activity
from pipeline.signals.scada.health import checked_conditions
from pipeline.simulation.scada import simulate_activity, simulate_scada
from pipeline.units import RECORD_US, RECORDS_PER_DAY

SEEDS, DAYS = 100, 365


def faults(scada: Conditions, first: int) -> dict[str, tuple[Conditions, str]]:
    """Gives each fault, from that record on, with the code that it should raise."""
    later = np.arange(len(scada.start_us)) >= first
    found = {}
    for gain in (0.9, 1.06, 1.1):
        wind = scada.wind_speed_m_s * np.where(later, gain, 1)
        found[f"an anemometer that reads {gain - 1:+.0%}"] = replace(scada, wind_speed_m_s=wind), "scada_suspect"
    late = replace(scada.at(scada.start_us - 6 * RECORD_US * later), start_us=scada.start_us)
    return found | {"a clock that is an hour ahead": (late, "clock")}


def main() -> None:
    counts, spent = Counter[str](), 0.0
    for seed in range(SEEDS):
        scada = simulate_scada(DAYS * RECORDS_PER_DAY, seed)
        measured = (7, 45, DAYS)[seed % 3] * RECORDS_PER_DAY
        strain = Activity(*(column[-measured:] for column in vars(simulate_activity(scada, seed)).values()))
        began = time.process_time()
        counts["sound, with any alert (target 5 or fewer)"] += bool(checked_conditions(scada, strain)[1])
        spent += time.process_time() - began
        for name, (spoilt, code) in faults(scada, (30 + 3 * seed) * RECORDS_PER_DAY).items():
            counts[f"{name}, named"] += code in {alert.code for alert in checked_conditions(spoilt, strain)[1]}
    print(f"Of {SEEDS} years, with strain for the last 7, 45 or {DAYS} days; {1e3 * spent / SEEDS:.0f} ms of CPU each")
    for name, count in counts.items():
        print(f"  {count:3} {name}")


if __name__ == "__main__":
    main()
