"""What all settings share: frozen tables, TOML files, and errors that name the place and the remedy."""

import difflib
import hashlib
import tomllib
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Protocol, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from connectors.settings.toml_faults import toml_remedy
from pipeline.errors import InputError
from pipeline.units import to_datetime, to_us


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("write a number, not true or false")
    return value


def _moment(value: Any) -> Any:
    if isinstance(value, str):
        try:
            value = datetime.fromisoformat(value)
        except ValueError:
            raise ValueError(f"{value!r} is not a date; write it as 2015-06-01") from None
    if not isinstance(value, date) or not 1 < value.year < 9999:
        raise ValueError(f"{value} is not a date; write it as 2015-06-01")
    return to_datetime(to_us(value))


def _printable(text: str) -> str:
    if not text.strip() or not text.isprintable() or len(text) > 60:
        raise ValueError("write a name of 1 to 60 printable characters")
    return text


Number = Annotated[float, BeforeValidator(_not_a_flag)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Moment = Annotated[datetime, BeforeValidator(_moment)]  # a date or a time; UTC unless it carries an offset
Name = Annotated[str, AfterValidator(_printable)]


class Settings(BaseModel):
    """A table of a settings file. A validator reports a fault by raising ValueError with the remedy."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        if isinstance(table, Mapping):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in table:
                if key not in known:
                    raise ValueError(f"unknown key {key!r}. {suggestion(key, known)}")
        return table

    def digest(self, **selection: Any) -> str:
        """Changes when a setting does. Takes pydantic's `include` and `exclude`.

        Keys at their defaults are left out, so that a new key in a later version outdates nothing.
        """
        return digest(self.model_dump_json(exclude_defaults=True, **selection))


class _HasId(Protocol):
    @property
    def id(self) -> str: ...


Named = TypeVar("Named", bound=_HasId)
Table = TypeVar("Table", bound=Settings)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def suggestion(word: str, known: list[str]) -> str:
    """A sentence that offers the nearest known word, or all of them."""
    spelled = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), spelled, 1, 0.5)
    return f"Did you mean {spelled[nearest[0]]!r}?" if nearest else f"Known here: {', '.join(known) or 'none'}."


def named(kind: str, name: str, known: Sequence[Named], path: Path) -> Named:
    """The turbine or weld of that id, among those of the farm file at `path`."""
    ids = [entry.id for entry in known]
    if name not in ids:
        raise InputError(f"{path} has no {kind} {name!r}. {suggestion(str(name), ids)}")
    return known[ids.index(name)]


def read_toml(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return tomllib.loads(text)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Give the path of a TOML file.") from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text. Save the file as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}. {toml_remedy(text, str(error))}") from None


def validate(kind: type[Table], table: Mapping[str, Any], path: Path) -> Table:
    """The table of the file at `path` as settings. Validators find the file's folder in `info.context["folder"]`."""
    try:
        return kind.model_validate(table, context={"folder": path.absolute().parent})
    except ValidationError as error:
        faults: dict[str, str] = {}
        for fault in error.errors():
            # A fault in [defaults] comes back from every turbine: say it once.
            faults.setdefault(
                f"{fault['loc'][2:] or fault['loc'][:1]}{_remedy(fault)}",
                f"{path}: {_place(fault, table)}{_remedy(fault)}",
            )
        raise InputError("\n".join(list(faults.values())[:10])) from None


def _place(fault: ErrorDetails, table: Any) -> str:
    """The path to a fault, with list entries named by their id, as in `turbines[T01].rings[TP].wall_mm`."""
    place = ""
    for index, step in enumerate(fault["loc"]):
        if isinstance(step, int) and isinstance(table, list):
            table = table[step]
            place += f"[{table.get('id', step + 1) if isinstance(table, Mapping) else step + 1}]"
        elif isinstance(table, Mapping) and step in table:
            table = table[step]
            place += f".{step}"
        elif fault["type"] == "missing" and index == len(fault["loc"]) - 1:
            place += f".{step}"
    return f"{place.lstrip('.')}: " if place else ""


def _remedy(fault: ErrorDetails) -> str:
    if fault["type"] == "missing":
        return "this key is required; add it"
    if fault["input"] == "FILL IN":
        return 'replace "FILL IN" with the value'
    if fault["type"] == "value_error":
        return fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "string_type":
        return f"write text in quotes, not {fault['input']!r}"
    if fault["type"] in ("tuple_type", "list_type"):
        if isinstance(fault["input"], int | float | str):
            return f"write a list, as in [{fault['input']!r:.60}]"
        return "write a list; a list of tables has [[double brackets]]"
    if fault["type"] == "path_type":
        return f"write a path in quotes, not {fault['input']!r:.60}"
    if fault["type"] == "float_parsing":
        return f"write a number with a decimal point and no unit or quotes, not {fault['input']!r:.60}"
    if fault["type"] in ("model_type", "dict_type", "model_attributes_type"):
        return f"write a table of keys, not {fault['input']!r:.60}"
    return f"{fault['msg'].replace('Input should', 'should')}, not {fault['input']!r:.60}"
