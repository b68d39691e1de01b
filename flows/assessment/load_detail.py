"""What the forecast made of a weld's loads, in the daily assessment."""

from dataclasses import replace

from connectors.settings.farm import Turbine
from connectors.settings.sections import modulus_mm3
from connectors.settings.welds import Weld
from flows.assessment.load import Strain
from pipeline.reliability.assessment import WeldAssessment
from pipeline.reliability.loads import detail
from pipeline.reliability.loads.results import LoadDetail
from pipeline.reliability.whole_life import WholeLife


def with_loads(result: WeldAssessment, turbine: Turbine, weld: Weld, strain: Strain, life: WholeLife) -> WeldAssessment:
    """Add the equivalent range, the damage by month and by direction, and what the fleet's comparison needs."""
    gauged = next((ring for ring in turbine.rings if ring.id == weld.ring), None) or weld
    # A computed ring repeats what the gauged ones say.
    signature = (
        None if weld.is_computed else detail.load_signature(life, strain.conditions, weld.ring_id, modulus_mm3(gauged))
    )
    loads = LoadDetail(
        detail.monthly_damage(life), detail.damage_by_angle(life, strain.history), detail.wind_rose(life), signature
    )
    summary = replace(
        result.summary,
        equivalent_range_mpa=weld.nominal_factor * detail.equivalent_range_mpa(life),
        governing_angle_deg=round(strain.history.angles_deg[life.angle]) if life.bins.angles > 1 else None,
    )
    return WeldAssessment(summary, replace(result.detail, loads=loads))
