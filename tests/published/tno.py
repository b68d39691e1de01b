"""TNO's FeLoSeFI tests."""

import math
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pipeline.fatigue.blocks import block_events
from pipeline.fatigue.loading import repeated_history
from pipeline.fracture.geometries.edge_bend import EdgeBend
from pipeline.fracture.growth import grow
from pipeline.fracture.laws.four_zone import four_zone_law
from pipeline.fracture.model import CrackModel

# Table 6: the range (MPa), the cycles from 2 to 12 mm, and R.
COUPONS = {
    "BM0935": (108, 699_413, 0.60),
    "BM1035": (120, 548_040, 0.29),
    "BM1135": (211, 84_965, 0.10),
    "BM1335": (121, 655_255, 0.10),
    "BM1835": (108, 787_412, 0.60),
    "BM1935": (108, 567_818, 0.60),
    "BM2035": (119, 506_365, 0.10),
    "BM2435": (121, 441_386, 0.10),
    "BM2635": (85, 1_923_775, 0.69),
    "BM0646": (102, 1_350_000, 0.07),
    "BP1235": (121, 385_000, 0.10),
}
SN_FIT = {
    "study": "sn-fit",
    "range_mpa": [row[0] for row in COUPONS.values()],
    "cycles": [row[1] for row in COUPONS.values()],
}

# By the fixed slope, or None: m, s, log b, log b - k s, and the mean and characteristic range at 1e7 cycles.
FITS = {None: (3.44, 0.096, 12.87, 12.54, 51.0, 40.9), 3.66: (3.66, 0.093, 13.32, 13.0, 53.6, 43.8)}

# The events of table B3 whose stresses follow from table 7: a single overload (OL), underload (UL) or both, or a change
# of the mean, down (MCD) or up (MCU). `tested` is how many times longer the next millimetre took. BM is base metal.
EVENTS = list(pd.read_csv(Path(__file__).with_name("tno_events.csv")).itertuples())
# A made-up signal with the traits that the report gives of its random load.
RANDOM_STAND_IN = pd.read_csv(Path(__file__).with_name("tno_random_stand_in.csv"))["stress"].to_numpy()


def event_slowing(event, sequence, residual_mpa=0.0):
    """How many times longer a sequence model takes over the millimetre after one of EVENTS."""
    law = four_zone_law(welded=not event.specimen.startswith("BM"))
    sizes = event.depth_mm, event.depth_mm + 1
    plain = CrackModel(EdgeBend(event.height_mm), law, *sizes, yield_mpa=event.yield_mpa, residual_mpa=residual_mpa)
    lows = [event.min_before, event.min_before, event.event_valley, event.min_after]
    highs = [event.max_before, event.event_peak, event.max_after, event.max_after]
    events = block_events(lows, highs, [1, 1, 1, math.inf])
    return grow(replace(plain, sequence=sequence), events).cycles / grow(plain, events).cycles


def random_load_life(sequence):
    """The cycles that a coupon of base metal lasts under the stand-in signal."""
    model = CrackModel(EdgeBend(50), four_zone_law(welded=False), 2, 12, sequence=sequence, yield_mpa=380)
    first, loop, _ = repeated_history(RANDOM_STAND_IN)
    return grow(model, loop, repeat=True, before=first).cycles


# Table 14, by joint and side: the load, the equivalent hot-spot range (MPa), and the cycles to half the wall.
# Our copy cuts the last digit off the two random lives. Side 1 of joint 6 has no measured crack.
TUBULAR_JOINTS = {
    "1, side 1": ("constant, one overload", 170, 603_774),
    "1, side 2": ("constant, one overload", 157, 644_853),
    "2, side 1": ("constant", 157, 788_238),
    "2, side 2": ("constant", 158, 905_363),
    "4, side 1": ("blocks", 149, 934_349),
    "4, side 2": ("blocks", 157, 725_912),
    "5, side 1": ("blocks", 150, 770_031),
    "5, side 2": ("blocks", 141, 760_041),
    "6, side 2": ("blocks", 154, 608_782),
    "3, side 1": ("random", 110, 1_079_840),
    "3, side 2": ("random", 111, 1_016_110),
}
