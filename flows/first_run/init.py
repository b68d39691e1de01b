"""Starting a farm: its file, drafted from sample files."""

import glob
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from connectors.first_run.farm_text import farm_text
from connectors.first_run.folder_dates import folder_dates
from connectors.first_run.guesses import kind_of_data
from connectors.first_run.patterns import left_out, pattern_for, start_spelling
from connectors.readers import Request
from connectors.readers.survey import Survey, survey
from connectors.readers.times.date_order import DateOrder
from connectors.settings.sources import FILL_IN, Source
from pipeline.errors import InputError

_MOST_TRIED = 5  # of a folder's files, which may start with a README or an empty file


def init_farm(folder: Path, files: Sequence[Path], overwrite: bool = False) -> str:
    """Writes `farm.toml` in the folder, and returns what to tell the user."""
    path = folder / "farm.toml"
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder for the farm first, and sample files after --from.")
    if path.exists() and not overwrite:
        raise InputError(f"{path}: exists already. Choose another folder, or replace it with --force.")
    samples: dict[str, list[Survey]] = defaultdict(list)
    lines = []
    surveys = {sample.path: sample for sample in map(_with_start_from_name, map(_sample, _expanded(files)))}
    patterns = {file: pattern_for(file, folder, "start" not in sample.unknown) for file, sample in surveys.items()}
    for file, sample in surveys.items():
        if not sample.units:
            lines.append(f"{file}: not read: {sample.problem}")
            continue
        samples[kind := kind_of_data(sample)].append(_with_date_order(sample, patterns[file], folder))
        lines.append(f"{file}: taken as {kind} ({sample.description})")
        lines += [f"  Its times were not read: {sample.problem}"] if sample.problem else []
        if missed := left_out(file, patterns.values(), folder.resolve()):
            lines.append(
                f"  {len(missed):,} more, such as {missed[0]}, are left out: widen `files` if they belong here."
            )
    if not samples.get("strain"):
        samples["strain"] = [sample for sample in surveys.values() if not sample.units][:1]
    text = farm_text(folder, samples)
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    keys = [line.partition(f' = "{FILL_IN}"')[0] for line in text.splitlines() if f' = "{FILL_IN}"' in line]
    lines.append(f'Wrote {path}. Replace "{FILL_IN}" at: {", ".join(keys)}.')
    return "\n".join([*lines, f"Then run: beachmark check {path}"])


def _expanded(files: Sequence[Path]) -> Iterator[Path]:
    """The files, with each pattern replaced by its matches, as the shells of Windows do not do."""
    for file in files:
        path = Path(os.path.expanduser(file))  # noqa: PTH111 - Path.expanduser raises for an unknown user
        found = [path] if os.path.exists(path) else sorted(map(Path, glob.iglob(str(path))))  # noqa: PTH110, PTH207
        if not found:
            raise InputError(f"{file}: cannot be opened, since no file has or matches that name. Check the path.")
        yield from found


def _sample(path: Path) -> Survey:
    """Of a file, or of the first usable file in a folder or, if it holds only folders, below it."""
    if not path.is_dir():
        try:
            return survey(path)
        except InputError as error:
            return Survey.of_unreadable(path, str(error).removeprefix(f"{path}: "))
    files = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~$")))
    tried = []
    for file in ([file for file in files if file.is_file()] or files)[:_MOST_TRIED]:
        tried.append(sample := _sample(file))
        if not sample.problem and "rate_hz" not in sample.unknown:
            return sample
    empty = Survey.of_unreadable(path, "it holds no file. Give a strain, SCADA or wave file.")
    return min(tried, key=lambda sample: (not sample.units, bool(sample.problem)), default=empty)


def _with_start_from_name(sample: Survey) -> Survey:
    """A file of elapsed time may have its start in its name, in a zone that only the user knows."""
    if "start" not in sample.unknown or not (spelling := start_spelling(sample.path.name)):
        return sample
    unknown = dict.fromkeys("timezone" if key == "start" else key for key in sample.unknown)
    return replace(sample, start_from_name=spelling, unknown=tuple(unknown))


def _with_date_order(sample: Survey, pattern: str, folder: Path) -> Survey:
    """Files of other days may show the order that the sample leaves open."""
    if "date_order" not in sample.unknown and (sample.date_order is None or sample.date_order.basis == "shown"):
        return sample
    everywhere = os.path.normpath(Path(glob.escape(str(folder.resolve())), pattern))
    paths = sorted(map(Path, glob.iglob(everywhere))) or [sample.path]  # noqa: PTH207
    shown = folder_dates(paths, Request(Source(time=sample.time), tuple(sample.units)[:1], "", 0, 0)).shown
    return replace(sample, date_order=DateOrder(min(shown), "shown")) if len(shown) == 1 else sample
