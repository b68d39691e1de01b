"""The demo's farm: four simulated monopiles in one weather, each with its part in the story.

Days count from the farm's first. What happens on one depends neither on the calendar nor on how many follow, so the
story is the same whenever the demo runs, and later days join on.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from pipeline.arrays import Floats, Ints
from pipeline.signals.samples import Samples
from pipeline.simulation.gauges import read_gauges
from pipeline.simulation.monopile import read_accelerometer, ring_stress
from pipeline.simulation.spells import Spell, simulate_spell
from pipeline.simulation.tower import CUT_IN_M_S, CUT_OUT_M_S, DEFAULT_TOWER, RATED_M_S, Tower
from pipeline.simulation.weather import Weather, simulate_weather
from pipeline.structure.shape import Structure
from pipeline.units import RECORD_S, RECORD_US, RECORDS_PER_DAY, SECOND_US

SEED = 0
RATE_HZ = 4
DAYS = 372  # of a new demo
DAILY_FROM = DAYS - 5  # so that the newest strain is always of the last day
SCOUR_DAY, SCOUR_M = DAYS - 50, 3.0
WAKE_FROM_DEG, WAKE_WIDTH_DEG = 235.0, 30.0  # the farm's rows run with the prevailing wind
GAUGES, CHANNELS = {"G090": 90, "G210": 210, "G330": 330}, {"acc_north": 0, "acc_east": 90}
WEIGHT_N = 5.5e6  # above the ring


@dataclass(frozen=True)
class DemoTurbine:
    id: str
    logged_records: int = 0  # the last ones of a day; none without gauges
    logs_every_days: int = 1  # until DAILY_FROM
    wake_turbulence: float = 0.0  # the intensity that the turbine upwind adds
    scours: bool = False


TURBINES = (
    DemoTurbine("T01", logged_records=12, logs_every_days=4),
    DemoTurbine("T02", wake_turbulence=0.11),
    DemoTurbine("T03", logged_records=6, logs_every_days=6, scours=True),
    DemoTurbine("T04", wake_turbulence=0.11),
)


@dataclass(frozen=True)
class Site:
    """The farm over so many days from `first_us`. Its turbines stand on `structure`, with the sensors at `ring_m`."""

    first_us: int
    days: int
    structure: Structure
    ring_m: float

    @cached_property
    def start_us(self) -> Ints:
        return self.first_us + np.arange(self.days * RECORDS_PER_DAY) * RECORD_US

    @cached_property
    def weather(self) -> Weather:
        """The free wind. It is drawn in blocks of one length, so that more days change none before them."""
        blocks = [simulate_weather(DAYS * RECORDS_PER_DAY, SEED + block) for block in range(-(-self.days // DAYS))]
        series = (np.concatenate([getattr(block, field.name) for block in blocks]) for field in fields(Weather)[1:])
        return Weather(self.start_us, *(values[: len(self.start_us)] for values in series))

    def conditions(self, turbine: DemoTurbine) -> Spell:
        """Give what truly acts on a turbine in every record."""
        weather, own = self.weather, TURBINES.index(turbine) + 1
        in_wake = np.exp(-((((weather.wind_direction_deg - WAKE_FROM_DEG + 180) % 360 - 180) / WAKE_WIDTH_DEG) ** 2))
        added = turbine.wake_turbulence * in_wake
        wind = weather.wind_speed_m_s * (1 - 0.4 * added) * (1 + 0.02 * self._noise(own, 0))
        ambient = 0.11 * (0.75 * wind + 3.75) * np.exp(0.18 * self._noise(0, 1, hours=8) + 0.08 * self._noise(own, 1))
        producing = ((wind >= CUT_IN_M_S) & (wind <= CUT_OUT_M_S)).astype(np.float64)
        sea = weather.wave_height_m, weather.wave_period_s
        return Spell(wind, np.hypot(ambient, added * wind), weather.wind_direction_deg, producing, *sea)

    def scada_columns(self, turbine: DemoTurbine) -> dict[str, Floats]:
        """Give the SCADA's ten-minute values, with the errors of an anemometer on a nacelle."""
        true, own = self.conditions(turbine), TURBINES.index(turbine) + 1
        power = (
            true.producing * DEFAULT_TOWER.rated_power_kw * np.tanh((true.wind_speed_m_s / RATED_M_S) ** 9) ** (1 / 3)
        )
        return {
            "wind_speed": (true.wind_speed_m_s * (1 + 0.02 * self._noise(own, 2))).round(2),
            "wind_speed_sd": (true.wind_speed_sd_m_s * np.exp(0.05 * self._noise(own, 3))).round(2),
            "wind_direction": (true.wind_direction_deg + 3 * self._noise(own, 4)).round() % 360,
            "power": power.round(),
        }

    def logged(self, turbine: DemoTurbine, days: range) -> Samples:
        """Give what the logger writes on these days: the GAUGES in microstrain, and then the CHANNELS in m/s2."""
        true = self.conditions(turbine)
        logging = [day for day in days if day >= DAILY_FROM or day % turbine.logs_every_days == 0]
        spells = [self._logged_on(day, turbine, true) for day in logging]
        return Samples(np.concatenate([each.time_us for each in spells]), np.hstack([each.values for each in spells]))

    def _logged_on(self, day: int, turbine: DemoTurbine, true: Spell) -> Samples:
        end = (day + 1) * RECORDS_PER_DAY
        spell = Spell(*(getattr(true, field.name)[end - turbine.logged_records : end] for field in fields(Spell)))
        structure = self.structure.with_scour(SCOUR_M * (turbine.scours and day >= SCOUR_DAY))
        random = np.random.default_rng([SEED, TURBINES.index(turbine) + 1, 5, day])
        moment, acceleration = simulate_spell(structure, self.ring_m, spell, RATE_HZ, random)
        diameter, wall = structure.section_mm(self.ring_m)
        stress = ring_stress(moment, diameter, wall)
        stress[0] -= WEIGHT_N / (np.pi * (diameter - wall) * wall)
        strain = read_gauges(stress, list(GAUGES.values()), random, Tower(diameter, wall))
        channels = read_accelerometer(acceleration, list(CHANNELS.values()), random).round(3)
        offsets_us = np.arange(turbine.logged_records * RECORD_S * RATE_HZ) * (SECOND_US // RATE_HZ)
        return Samples(self.start_us[end - turbine.logged_records] + offsets_us, np.vstack([strain, channels]))

    def _noise(self, *key: int, hours: float = 0.0) -> Floats:
        """Give a normal series with a variance of 1, which forgets its state in that time."""
        white = np.random.default_rng([SEED, *key, 1]).standard_normal(len(self.start_us))
        memory = np.exp(-1 / (6 * hours)) if hours else 0.0
        return lfilter([np.sqrt(1 - memory**2)], [1, -memory], white)
