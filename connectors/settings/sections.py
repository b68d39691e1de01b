"""The stress that a weld takes from a section that is weaker than the gauged one."""

from collections.abc import Sequence

from connectors.settings.rings import RingSettings
from connectors.settings.welds import Weld
from pipeline.signals.ring import section_modulus_mm3

_ANY_DIAMETER_MM = 1e6  # where neither section has one, the ratio is that of the walls


def modulus_mm3(section: RingSettings | Weld) -> float:
    """Give a section's modulus, which without a diameter is only good for comparing walls."""
    return section_modulus_mm3(section.outer_diameter_mm or _ANY_DIAMETER_MM, section.wall_mm or 0.0)


def modulus_ratio(gauged: RingSettings | Weld, weld: Weld) -> float:
    """The weld's nominal stress over the gauged section's under the same moment, and at least 1."""
    diameter = gauged.outer_diameter_mm or weld.outer_diameter_mm or _ANY_DIAMETER_MM
    there, here = (
        section_modulus_mm3(section.outer_diameter_mm or diameter, section.wall_mm or 0.0) for section in (gauged, weld)
    )
    # A wall beyond the diameter has no modulus, and is refused with the weld's crack.
    return max(there / here, 1.0) if here > 0 else 1.0


def beside_ring(weld: Weld, ring: RingSettings) -> Weld:
    """A weld on a gauged ring, with the ratio of their sections as its moment factor unless it states one."""
    return weld if _states_factor(weld) else weld.raised_by_section(modulus_ratio(ring, weld))


def borrowing(weld: Weld, welds: Sequence[Weld], rings: Sequence[RingSettings]) -> Weld:
    """A weld of a `like` turbine, with the moment factor that carries over the stress of the other's gauges.

    A factor that both welds state, as through [defaults], describes the gauged turbine and not their difference.
    """
    lender = weld.lender_among(welds)
    if weld.is_computed and not (lender.is_computed and (lender.id == weld.id or lender.ring == weld.ring)):
        raise ValueError(
            f"weld {weld.id!r} of a `like` turbine has an elevation_m, so it borrows a computed stress. Give the "
            "turbine with the gauges a weld of that id with an elevation_m, or one at the same elevation"
        )
    if lender.is_computed and not _states_factor(weld):
        # The stress that is lent is that of the other's can, whatever cans this turbine has.
        there, here = lender.nominal_factor, weld.nominal_factor
        return weld.raised_by_section(max(modulus_ratio(lender, weld) * there / here, 1.0))
    if not _states_factor(weld):
        gauged = next((ring for ring in rings if ring.id == lender.ring), None)
        return weld.raised_by_section(modulus_ratio(gauged or lender, weld))
    shared = _states_factor(lender) and lender.moment_factor == weld.moment_factor
    return weld.raised_by_section(modulus_ratio(lender, weld)) if shared else weld


def _states_factor(weld: Weld) -> bool:
    return "moment_factor" in weld.model_fields_set and weld.section_factor == 1
