"""Turbulence, and what else the SCADA says of a record's roughness, each over what is usual in the same wind."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Bools, Floats, Ints
from pipeline.signals.conditions import Conditions
from pipeline.units import RECORD_US

INPUTS = {
    "wind_speed_sd_m_s": "turbulence",
    "power_sd_kw": "the power's deviation",
    "nacelle_acceleration_m_s2": "the nacelle's acceleration",
}
_SHOW_A_WAKE = [0, 2]  # above the rated wind, the power is steady in any turbulence
_NEIGHBOURS = 36  # records on each side
_FURTHEST = 1.2  # in the logarithm: a value beyond 3.3 times the usual, or below a third, says no more
_LEAST_RECORDS = 6


@dataclass(frozen=True)
class Usual:
    """The inputs of the turbine that was measured, by state and wind speed. NaN is an input that it does not have."""

    log_effective: Floats  # (inputs, groups): of the mean at a power of 5, which does the damage of the whole scatter
    mean: Floats  # (inputs,): of the logarithms over that
    covariance: Floats  # (inputs, inputs): of the same

    @property
    def has(self) -> Bools:
        return np.asarray(np.isfinite(self.log_effective).any(axis=1))

    def roughness(self, conditions: Conditions, groups: Ints) -> tuple[Floats, Bools]:
        """Give each record's terms, and which of its inputs are known: (2 x inputs that there are, records).

        An input has two: its logarithm's mean over twelve hours, and the record's own departure from that. A sensor's
        noise is nearly all in the second, so it does not weaken what the first says of a wake or a rough week.
        """
        if not self.has.any():
            return np.empty((0, len(groups))), np.zeros((len(INPUTS), len(groups)), bool)
        logs = (_logs(conditions) - self.log_effective[:, groups]).clip(-_FURTHEST, _FURTHEST)
        known = np.isfinite(logs)
        own = self._completed(logs, known)[self.has]
        record = (conditions.start_us - conditions.start_us[:1]) // RECORD_US
        before = np.cumsum(np.bincount(record + _NEIGHBOURS + 1, minlength=record.max(initial=0) + 2 * _NEIGHBOURS + 2))
        first, last = before[record], before[record + 2 * _NEIGHBOURS + 1]
        sums = np.concatenate([np.zeros((len(own), 1)), np.cumsum(own, axis=1)], axis=1)
        slow = (sums[:, last] - sums[:, first]) / (last - first)
        return np.concatenate([slow, own - slow]), known

    def _completed(self, logs: Floats, known: Bools) -> Floats:
        """Replace a missing input by what the record's others make likely, or with none by the effective value."""
        filled, patterns = np.where(known, logs, 0.0), 2 ** np.arange(len(logs)) @ known
        for pattern in np.flatnonzero(np.bincount(patterns)).tolist():
            records = np.flatnonzero(patterns == pattern)
            given = known[:, records[0]]
            if given.any() and (missing := self.has & ~given).any():
                among = self.covariance[np.ix_(given, given)] + 1e-6 * np.eye(given.sum())
                slopes = np.linalg.solve(among, self.covariance[np.ix_(given, missing)])
                away = logs[np.ix_(given, records)] - self.mean[given, None]
                filled[np.ix_(missing, records)] = self.mean[missing, None] + slopes.T @ away
        return filled


def shows_a_wake(known: Bools) -> Bools:
    """Say for each record whether it has an input that a wake would raise."""
    return np.asarray(known[_SHOW_A_WAKE].any(axis=0))


def usual_inputs(conditions: Conditions, groups: Ints, count: int) -> Usual:
    """Learn the usual inputs from a turbine's SCADA, in which each record is of one of `count` groups."""
    logs, effective = _logs(conditions), np.full((len(INPUTS), count), np.nan)
    for values, row in zip(logs, effective, strict=True):
        known = np.isfinite(values)
        group, values = groups[known], values[known]
        records = np.bincount(group, minlength=count)
        middle = np.bincount(group, values, count) / records.clip(min=1)
        fifths = np.bincount(group, np.exp(5 * (values - middle[group]).clip(-_FURTHEST, _FURTHEST / 2)), count)
        enough = records >= _LEAST_RECORDS
        row[enough] = middle[enough] + np.log(fifths[enough] / records[enough]) / 5
    logs = (logs - effective[:, groups]).clip(-_FURTHEST, _FURTHEST)
    known = np.isfinite(logs)
    mean = np.where(known, logs, 0).sum(axis=1) / known.sum(axis=1).clip(min=1)
    away = np.where(known, logs - mean[:, None], 0)
    return Usual(effective, mean, away @ away.T / (1.0 * known @ known.T).clip(min=1))


def _logs(conditions: Conditions) -> Floats:
    """A deviation of zero is a sensor at rest or at fault, and so not known."""
    values = np.array([getattr(conditions, name) for name in INPUTS])
    return np.log(values, out=np.full(values.shape, np.nan), where=values > 0)
