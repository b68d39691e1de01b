"""A whole file as stamped samples."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from fnmatch import fnmatch
from pathlib import Path, PurePath

from connectors.readers.column_names import listing, match_columns
from connectors.readers.decoding import Decoder
from connectors.readers.findings import Findings
from connectors.readers.formats.detection import open_tables
from connectors.readers.request import Request
from connectors.readers.table import Hints, Table
from connectors.readers.times.order import contradict
from pipeline.errors import InputError
from pipeline.signals.samples import Samples

_COMPARED_ROWS = 2000


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the file's name before a refusal, and makes one of whatever a format's library raises for a bad file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{path}: cannot be opened ({error.strerror}). Check the path and its permissions.") from None
    except Exception as error:
        if isinstance(error, MemoryError) or _is_ours(error):
            raise
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"{path}: damaged, or still being written ({reason}). Copy or export it again.") from error


def _is_ours(error: Exception) -> bool:
    """A slip of this package must not be passed off as a damaged file."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    raised_here = trace is not None and trace.tb_frame.f_globals.get("__name__", "").startswith(f"{__package__}.")
    return raised_here and type(error).__module__ == "builtins" and not isinstance(error, OSError)


def read_samples(
    path: Path, request: Request, notes: list[str], facts: dict[str, str] | None = None
) -> Generator[Samples, None, None]:
    """The file in chunks of bounded size. Each is in time order, but they need not follow one another.

    When the reading ends, `notes` has gained a sentence for each kind of fault, and `facts` says how the file was
    understood. A file that cannot be used raises InputError, which may come after some chunks.
    """
    findings = Findings({} if facts is None else facts)
    try:
        with naming(path):
            yield from _samples(path, request, findings, alone=False)
    finally:
        notes.extend(findings.notes)


def hints_for(request: Request, findings: Findings) -> Hints:
    source = request.source
    named = {key: getattr(source, key) for key in ("sheet", "member")}
    if named := {key: text.replace("{turbine}", request.turbine) for key, text in named.items() if text}:
        source = source.model_copy(update=named)
    return Hints(source, (*request.columns, *source.time_columns, *filter(None, [source.id_column])), findings)


def note_absent(request: Request, found: set[str], findings: Findings) -> None:
    if absent := list(map(repr, request.lacking(found))):
        findings.note(f"no column {', '.join(absent)}")


def _samples(path: Path, request: Request, findings: Findings, alone: bool) -> Iterator[Samples]:
    found: set[str] = set()
    heads: dict[str, Samples] = {}
    for table, places in usable_tables(path, request.columns, hints_for(request, findings)):
        found.update(name for name, place in zip(request.columns, places, strict=True) if place is not None)
        _record_facts(table, request, places, findings)
        try:
            decoder = Decoder(table, places, request, path, findings)
            for number, samples in enumerate(decoder.samples()):
                if number == 0:
                    _refuse_rival_tables(table.label, samples, heads)
                    if decoder.clock.start and decoder.clock.start.basis == "start" and not alone:
                        _refuse_shared_start(path, request, samples)
                yield samples
        except InputError as error:
            raise InputError(f"{table.label}: {error}" if table.label else str(error)) from None
    note_absent(request, found, findings)
    if not heads:
        findings.note("no rows of data")


def usable_tables(
    path: Path, columns: tuple[str, ...], hints: Hints
) -> Generator[tuple[Table, tuple[int | None, ...]], None, None]:
    """The file's tables that hold any of the columns, with the places of these."""
    names: list[str] = []
    faults: list[InputError] = []
    used = False
    with closing(open_tables(path, hints)) as tables:
        for table in tables:
            if isinstance(table, InputError):
                faults.append(table)
                continue
            places = match_columns(columns, table.names)
            if any(place is not None for place in places):
                used = True
                yield table, places
            else:
                names += table.names
                if table.member:
                    faults.append(InputError(f"{table.label}: none of the columns"))
    if not used and not names:
        raise faults[0] if faults else InputError("holds no table. Remove it, or export it again.")
    if not used:
        wanted = ", ".join(map(repr, columns[:8]))
        if len(names) == 1 and any(mark in names[0] for mark in ",;\t"):
            raise InputError(
                f"no column {wanted}: each row is one cell. Check separator, or split the rows into columns."
            )
        known = listing(columns[0] if columns else "", list(dict.fromkeys(names)))
        left_out = hints.findings.facts.get("left out", "")
        raise InputError(f"no column {wanted}. Use the file's names. {known}{left_out and ' Left out: '}{left_out}")
    if faults:
        hints.findings.count("part(s) skipped", len(faults), str(faults[0]))


def _record_facts(table: Table, request: Request, places: tuple[int | None, ...], findings: Findings) -> None:
    findings.facts["format"] = f"{table.description}, {table.label}" if table.label else table.description
    findings.facts["names"] = "\n".join(table.names)
    for name, place in zip(request.columns, places, strict=True):
        if place is not None:
            findings.facts[f"column {name}"], findings.facts[f"unit {name}"] = table.names[place], table.units[place]


def _refuse_rival_tables(label: str, samples: Samples, heads: dict[str, Samples]) -> None:
    head = Samples(samples.time_us[:_COMPARED_ROWS].copy(), samples.values[:, :_COMPARED_ROWS].copy())
    for other, earlier in heads.items():
        if contradict(head, earlier):
            raise InputError(
                f"it gives other values than {other} for the same times. Choose one: set sheet for a workbook or a "
                "TDMS group, or member for a zip file, or write the column's full name."
            )
    heads[label] = head
    if len(heads) > 8:
        del heads[list(heads)[1]]


def _refuse_shared_start(path: Path, request: Request, samples: Samples) -> None:
    """Runs that each count from zero would, with one start, be merged into a signal that never was."""
    patterns = [PurePath(pattern).name for pattern in request.source.patterns]
    others = sorted(other for other in path.parent.iterdir() if any(fnmatch(other.name, name) for name in patterns))
    for other in [other for other in others if other < path][-1:] + [other for other in others if other > path][:1]:
        try:
            with naming(other):
                first = next(_samples(other, request, Findings(), alone=True), None)
        except InputError:
            continue  # it is named when its own turn comes
        if first is not None and contradict(samples, first):
            raise InputError(
                f"with one start, it covers the same time as {other.name}. Give each file its own, as in starts = "
                f'{{ "{path.name}" = 2024-01-01T00:00:00Z, "{other.name}" = 2024-01-01T01:00:00Z }}; or, '
                'in place of start, start_from_name = "%Y%m%d_%H%M%S". With neither, a start in the header is used.'
            )
