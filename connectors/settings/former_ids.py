"""`formerly`: the ids that a turbine, ring or weld has had, under which the store may hold its history."""

from collections.abc import Iterable
from typing import Annotated, Protocol

from pydantic import Field

from connectors.settings.model import Name

# No result depends on it, so it is left out of every digest and record of the settings.
Formerly = Annotated[tuple[Name, ...], Field(exclude=True)]


class Renamed(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def formerly(self) -> tuple[str, ...]: ...


def check_former_ids(kind: str, named: Iterable[Renamed]) -> None:
    """Refuse an earlier id that is in use or that two claim, since the history under it could then be either's."""
    named = list(named)
    owners = {each.id: each for each in named}
    for each in named:
        for old_id in dict.fromkeys(each.formerly):
            if old_id in owners:
                fault = "is in use" if owners[old_id].id == old_id else f"is also that of {owners[old_id].id!r}"
                raise ValueError(
                    f"{kind} {each.id!r}: the id {old_id!r} in `formerly` {fault}. Take it out. To hand an id on, "
                    "rename its first holder, replay, and take that `formerly` out first"
                )
            owners[old_id] = each
