"""Picking one turbine's rows from a file that holds several."""

import re
from dataclasses import dataclass, field

import numpy as np

from connectors.readers.column_names import fold, key_of, listing, match_columns
from connectors.readers.table import Column, Table, texts, unpacked
from connectors.settings.sources import Source
from pipeline.arrays import Bools
from pipeline.errors import InputError

_ID_NAME = re.compile(r"(wind)?(turbine|wtg|wec|wea|asset|station|anlage)(id|name|no|nr|number|code)?")


def id_place(table: Table, source: Source) -> int | None:
    """The column that the settings name for it, or else one whose name says that it names turbines."""
    if source.id_column is None:
        return next((place for place, name in enumerate(table.names) if _ID_NAME.fullmatch(key_of(name))), None)
    (place,) = match_columns([source.id_column], table.names)
    if place is None:
        raise InputError(f"no column {source.id_column!r}. Mend id_column. {listing(source.id_column, table.names)}")
    return place


def _same(cell: str, name: str) -> bool:
    # A spreadsheet makes 7 of 007.
    return fold(cell) == fold(name) or (cell.isdecimal() and name.isdecimal() and cell.lstrip("0") == name.lstrip("0"))


@dataclass
class TurbineFilter:
    column: str
    wanted: str | None  # None where the settings expect one turbine in the file
    seen: dict[str, None] = field(default_factory=dict)

    def rows(self, column: Column, stamped: Bools | None) -> Bools | None:
        """Which rows are the turbine's; None for all."""
        coded = texts(column).dictionary_encode()
        names = [name.strip() for name in coded.dictionary.to_pylist()]
        codes = unpacked(coded.indices, np.int32, 0)
        used = np.flatnonzero(np.bincount(codes if stamped is None else codes[stamped]))
        self.seen.update(dict.fromkeys(names[code] for code in used if names[code].lower() not in ("", "nan")))
        if self.wanted is not None:
            exact = self.wanted in self.seen
            return np.array([name == self.wanted if exact else _same(name, self.wanted) for name in names])[codes]
        if len({fold(name) for name in self.seen}) > 1:
            raise InputError(
                f"column {self.column!r} names several turbines ({self._listed()}). Set id_column = "
                f'"{self.column}", and id_value if the turbine has another name there than its id.'
            )
        return None

    def absence(self) -> str | None:
        """What to say if no row was the turbine's."""
        if self.wanted is None or not self.seen or any(_same(name, self.wanted) for name in self.seen):
            return None
        return f"no row has {self.wanted!r} in column {self.column!r}, which holds {self._listed()}. Set id_value."

    def _listed(self) -> str:
        return ", ".join(list(self.seen)[:8]) + (", ..." if len(self.seen) > 8 else "")
