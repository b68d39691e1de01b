"""Starting a farm: its file, drafted from sample files."""

import glob
import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from connectors.first_run.farm_text import farm_text
from connectors.first_run.folder_dates import folder_dates
from connectors.first_run.guesses import kind_of_data
from connectors.first_run.patterns import left_out, pattern_for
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
    surveys = {sample.path: sample for sample in map(_sample, files)}
    patterns = {file: pattern_for(file, folder, "start" not in sample.unknown) for file, sample in surveys.items()}
    for file, sample in surveys.items():
        samples[kind := kind_of_data(sample)].append(_with_date_order(sample, patterns[file], folder))
        lines.append(f"{file}: taken as {kind} ({sample.description})")
        if missed := left_out(file, patterns.values(), folder.resolve()):
            lines.append(
                f"  {len(missed):,} more, such as {missed[0]}, are left out: widen `files` if they belong here."
            )
    text = farm_text(folder, samples)
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    keys = [line.partition(f' = "{FILL_IN}"')[0] for line in text.splitlines() if f' = "{FILL_IN}"' in line]
    lines.append(f'Wrote {path}. Replace "{FILL_IN}" at: {", ".join(keys)}.')
    return "\n".join([*lines, f"Then run: beachmark check {path}"])


def _sample(path: Path) -> Survey:
    """Of a file, or of the first usable file in a folder or, if it holds only folders, below it."""
    if not path.is_dir():
        return survey(path)
    files = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~$")))
    faults = []
    for file in ([file for file in files if file.is_file()] or files)[:_MOST_TRIED]:
        try:
            return _sample(file)
        except InputError as error:
            faults.append(error)
    raise faults[0] if faults else InputError(f"{path}: holds no file. Give a strain, SCADA or wave file.")


def _with_date_order(sample: Survey, pattern: str, folder: Path) -> Survey:
    """Files of other days may show the order that the sample leaves open."""
    if "date_order" not in sample.unknown and (sample.date_order is None or sample.date_order.basis == "shown"):
        return sample
    everywhere = os.path.normpath(Path(glob.escape(str(folder.resolve())), pattern))
    paths = sorted(map(Path, glob.iglob(everywhere))) or [sample.path]  # noqa: PTH207
    shown = folder_dates(paths, Request(Source(time=sample.time), tuple(sample.units)[:1], "", 0, 0)).shown
    return replace(sample, date_order=DateOrder(min(shown), "shown")) if len(shown) == 1 else sample
