"""What a tower and its pile are made of, and where they stand. Elevations are metres above the sea or the ground."""

from dataclasses import dataclass, replace

GRAVITY_M_S2 = 9.80665
SEA_WATER_KG_M3 = 1025.0

Pair = tuple[float, float]  # at the start and at the end of a can or a layer; linear in between


@dataclass(frozen=True)
class Can:
    from_m: float
    to_m: float
    outer_diameter_mm: Pair
    wall_mm: Pair

    def section_mm(self, elevation_m: float) -> Pair:
        """Give the outer diameter and the wall at an elevation."""
        share = (elevation_m - self.from_m) / (self.to_m - self.from_m)
        return _between(self.outer_diameter_mm, share), _between(self.wall_mm, share)


@dataclass(frozen=True)
class SoilLayer:
    from_m: float  # depths below the seabed
    to_m: float
    stiffness_mn_m2: Pair  # lateral, for each metre of pile


@dataclass(frozen=True)
class Structure:
    """Without soil it is clamped at the seabed, or on land at the foot of the lowest can."""

    cans: tuple[Can, ...]  # from the bottom up, each on the one before
    hub_m: float
    top_mass_t: float
    top_mass_m: float
    top_inertia_kg_m2: float = 0.0  # about a level axis through the top mass's centre
    seabed_m: float | None = None
    soil: tuple[SoilLayer, ...] = ()
    point_masses_t: tuple[Pair, ...] = ()  # elevation and mass
    density_kg_m3: float = 7850.0
    youngs_modulus_mpa: float = 210_000.0
    scour_m: float = 0.0

    @property
    def foot_m(self) -> float:
        """The elevation at which the beam starts."""
        return self.cans[0].from_m if self.soil or self.seabed_m is None else -self.water_depth_m

    @property
    def top_m(self) -> float:
        return self.cans[-1].to_m

    @property
    def water_depth_m(self) -> float:
        return self.scour_m - (self.seabed_m or 0.0)

    def section_mm(self, elevation_m: float) -> Pair:
        """Give the outer diameter and the wall at an elevation; where two cans meet, those of the weaker."""
        sections = [can.section_mm(elevation_m) for can in self.cans if can.from_m <= elevation_m <= can.to_m]
        return min(sections, key=lambda section: section[0] ** 2 * section[1])

    def soil_mn_m2(self, elevation_m: float) -> float:
        """Give the springs' stiffness. Under scour it falls with the overburden, to zero at the new bed."""
        depth_m = (self.seabed_m or 0.0) - elevation_m
        for layer in self.soil:
            if layer.from_m <= depth_m <= layer.to_m and depth_m > self.scour_m:
                share = (depth_m - layer.from_m) / (layer.to_m - layer.from_m)
                return _between(layer.stiffness_mn_m2, share) * (1 - self.scour_m / depth_m)
        return 0.0

    def without_top_mass(self) -> "Structure":
        """Give the structure as it stands before the nacelle is lifted on."""
        return replace(self, top_mass_t=0.0, top_inertia_kg_m2=0.0)

    def with_scour(self, depth_m: float) -> "Structure":
        return self if self.seabed_m is None else replace(self, scour_m=depth_m)

    def with_soil_times(self, factor: float) -> "Structure":
        """Give the structure in soil that is stiffer by a factor."""
        layers = [(layer, *layer.stiffness_mn_m2) for layer in self.soil]
        return replace(self, soil=tuple(replace(one, stiffness_mn_m2=(factor * a, factor * b)) for one, a, b in layers))


def _between(pair: Pair, share: float) -> float:
    return pair[0] + share * (pair[1] - pair[0])
