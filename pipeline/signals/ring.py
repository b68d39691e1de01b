"""How channels become the three stresses of a section: stress(angle) = axial + b0 cos(angle) + b90 sin(angle).

Mai (2018), equations 4.19 to 4.23. Two moments and the gauges of a directly measured weld take the same form.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from pipeline.arrays import Bools, Floats
from pipeline.signals.calibration import Calibration, Compensation
from pipeline.signals.limits import Limits

ANGLES = 36
# Three gauges within a fifth of the circle multiply their errors by 10; evenly spaced ones by 1.
WORST_AMPLIFICATION = 10.0


def section_modulus_mm3(outer_diameter_mm: float, wall_mm: float) -> float:
    """Of a tube, at its outer face."""
    return np.pi * (outer_diameter_mm**4 - (outer_diameter_mm - 2 * wall_mm) ** 4) / (32 * outer_diameter_mm)


def gauge_response(angles_deg: list[float], radius_ratio: float = 1.0) -> Floats:
    """What gauges at `radius_ratio` of the outer radius read of each of the three stresses."""
    angles = np.radians(angles_deg)
    response = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
    return np.where(np.abs(response) < 1e-12, 0.0, response) * (1.0, radius_ratio, radius_ratio)


def same_angles(angles_deg: Sequence[float]) -> list[list[int]]:
    """The gauges, grouped by the point that they measure."""
    places: list[list[int]] = []
    for gauge, angle in enumerate(angles_deg):
        near = (place for place in places if abs((angles_deg[place[0]] - angle + 180) % 360 - 180) < 0.5)
        if (place := next(near, None)) is None:
            places.append(place := [])
        place.append(gauge)
    return places


def moment_weights(angles_deg: list[float]) -> Floats:
    """Each moment is the bending's component along its angle, as a pair of opposite gauges measures it."""
    return np.vstack([np.zeros(len(angles_deg)), np.linalg.inv(gauge_response(angles_deg)[:, 1:])])


def toe_weights(distances_mm: list[float]) -> Floats:
    """One gauge as it reads, or the straight line through two at the weld toe (TNO's FeLoSeFI report, section 3.3)."""
    weights = np.zeros((3, len(distances_mm)))
    weights[0] = 1.0 if len(distances_mm) == 1 else np.linalg.inv(np.vander(distances_mm, increasing=True))[0]
    return weights


def amplification(response: Floats) -> float:
    """The most by which an error in the channels can grow on its way to the stresses. 1 for an even ring."""
    singular = np.linalg.svd(response, compute_uv=False)
    if len(singular) < response.shape[1] or singular[-1] < 1e-9:
        return np.inf
    return float(np.sqrt(len(response) / 2) / singular[-1])


@dataclass(frozen=True, eq=False)
class Layout:
    """A set of channels in use, and what each can say about the others."""

    used: Bools
    weights: Floats  # (3, channels): the stresses from the channels
    witnessed: Bools  # bending cannot move this gauge alone
    witness: Floats  # (channels, channels): each gauge from the others, if all were bending or at one weld; or zeros
    spare: Bools  # the ring resolves without this gauge
    mismatch: Floats  # (channels,): a sum of the gauges that no load changes; zeros with no gauge to spare

    @classmethod
    def of_channels(cls, weights: Floats, alike: bool) -> "Layout":
        """Channels that say nothing of each other, unless they are `alike`: two at one weld read much the same."""
        count = weights.shape[1]
        none = np.zeros(count, bool)
        return cls(~none, np.ascontiguousarray(weights), none, alike * (1 - np.eye(count)), none, np.zeros(count))

    @classmethod
    def of_gauges(cls, response: Floats, used: Bools) -> "Layout":
        count = len(response)
        weights, witness = np.zeros((3, count)), np.zeros((count, count))
        witnessed, spare = np.zeros(count, bool), np.zeros(count, bool)
        weights[:, used] = np.linalg.pinv(response[used])
        weights[np.abs(weights) < 1e-12] = 0.0
        for gauge in np.flatnonzero(used):
            others = used & (np.arange(count) != gauge)
            spare[gauge] = amplification(response[others]) <= WORST_AMPLIFICATION
            witnessed[gauge] = amplification(response[others, 1:]) <= 4 and abs(weights[0, gauge]) > 0.05
            if witnessed[gauge]:
                witness[gauge, others] = response[gauge, 1:] @ np.linalg.pinv(response[others, 1:])
        witness[np.abs(witness) < 1e-12] = 0.0
        return cls(used, weights, witnessed, witness, spare, _mismatch(response, weights, used, spare))

    @cached_property
    def axial_share(self) -> float:
        """The least share of a witnessed gauge's error that shows in the axial stress; 0 with no such gauge."""
        return float(np.abs(self.weights[0, self.witnessed]).min()) if self.witnessed.any() else 0.0

    @cached_property
    def compared(self) -> bool:
        """Whether any channel can be held against others."""
        return bool(self.witness.any())

    @cached_property
    def code(self) -> int:
        """A bit for each channel in use."""
        return sum(1 << int(channel) for channel in np.flatnonzero(self.used))


def _mismatch(response: Floats, weights: Floats, used: Bools, spare: Bools) -> Floats:
    """Of the sums that no load changes, one in which every spare gauge has a good share. The largest share is 1."""
    if not spare.any():
        return np.zeros(len(used))
    residual = (np.eye(len(used)) - response @ weights) * used[:, None]
    order = np.argsort(np.arctan2(response[:, 2], response[:, 1]))
    signs = np.zeros(len(used))
    signs[order[used[order]]] = (-1.0) ** np.arange(used.sum())
    mismatch = residual @ signs
    return mismatch / np.abs(mismatch).max()


@dataclass(frozen=True, eq=False)
class Ring:
    """A ring of gauges, a pair of moments, or the gauges of a directly measured weld."""

    id: str
    kind: Literal["gauges", "moments", "direct"]
    gauges: tuple[str, ...]
    geometry: Floats  # for gauges their response, (gauges, 3); else the weights, (3, channels)
    unit: str
    calibration: Calibration
    compensation: Compensation | None = None
    axial: bool = True
    limits: Limits = field(default_factory=Limits)
    _layouts: dict[bytes, Layout | None] = field(default_factory=dict, repr=False)

    @cached_property
    def angles_deg(self) -> Floats:
        return np.linspace(0.0, 360.0, 1 if self.kind == "direct" else ANGLES, endpoint=False, dtype=np.float64)

    @cached_property
    def places(self) -> list[list[int]]:
        """The channels by the point that they measure. Several at one are a gauge and those that have replaced it."""
        if self.kind != "gauges":
            return [[channel] for channel in range(len(self.gauges))]
        return same_angles(np.degrees(np.arctan2(self.geometry[:, 2], self.geometry[:, 1])).tolist())

    @property
    def has_replacements(self) -> bool:
        return len(self.places) < len(self.gauges)

    def places_used(self, codes: Floats) -> Floats:
        """Layouts' codes in which a gauge that has replaced another has that one's bit, as it measures that point."""
        if not self.has_replacements:
            return codes
        bits = np.nan_to_num(codes).astype(np.int64)
        for first, *later in self.places:
            for gauge in later:
                bits = bits & ~(1 << gauge) | (bits >> gauge & 1) << first
        return bits.astype(np.float64)

    @cached_property
    def whole(self) -> Layout:
        """The layout with every channel in use."""
        if self.kind == "gauges":
            return Layout.of_gauges(self.geometry, np.ones(len(self.gauges), bool))
        return Layout.of_channels(self.geometry, alike=self.kind == "direct")

    @cached_property
    def fill_values(self) -> Floats:
        return np.array(self.limits.fill_values, float)

    def layout_of(self, code: int) -> Layout | None:
        """The same as `layout`, from a layout's `code`."""
        return self.layout(code >> np.arange(len(self.gauges)) & 1 == 1)

    def layout(self, used: Bools) -> Layout | None:
        """The layout of some of the channels, or None if they do not give the stresses."""
        if used.all():
            return self.whole
        key = used.tobytes()
        if key not in self._layouts:
            enough = self.kind == "gauges" and used.sum() >= 3
            enough = enough and amplification(self.geometry[used]) <= WORST_AMPLIFICATION
            self._layouts[key] = Layout.of_gauges(self.geometry, used.copy()) if enough else None
        return self._layouts[key]
