"""What a caller asks of a file."""

from dataclasses import dataclass
from datetime import UTC, datetime

from connectors.settings.sources import Source

# For elapsed time whose start is not known. After 2000, since an earlier one stands for a logger's own zero of time.
ANY_START = datetime(2020, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Request:
    """The columns wanted for one turbine. Stamps outside `earliest_us` to `latest_us` are set aside."""

    source: Source
    columns: tuple[str, ...]
    turbine: str
    earliest_us: int
    latest_us: int
    alternatives: tuple[tuple[str, ...], ...] = ()  # sets of columns of which a file needs only one
    accelerations: tuple[
        str, ...
    ] = ()  # columns among the strain whose unit is their own, and is held against the ring

    def lacking(self, found: set[str]) -> list[str]:
        """The columns that a file with these ought to have too."""
        found = found.union(*(names for names in self.alternatives if found.intersection(names)))
        return [name for name in self.columns if name not in found]


@dataclass(frozen=True)
class Part:
    """A piece of a file that can be read on its own. All its stamps lie from `first_us` to `last_us`."""

    index: int
    first_us: int
    last_us: int
    rows: int
