"""Loads an imc file through IMCtermite into a NumPy archive: `python imc_loader.py FILE ARCHIVE`.

It runs as a process of its own, since a damaged file can crash that library, and imports nothing of ours.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

_KEPT = ("name", "kind", "y_unit", "x_unit", "x_offset", "x_step_width", "absolute_trigger_time", "dimension")


def main(path: str, archive: str) -> None:
    from imctermite import ImcTermite

    file, size = ImcTermite(path), Path(path).stat().st_size
    listed = file.get_channels_metadata()
    arrays: dict[str, Any] = {"about": json.dumps([{key: getattr(one, key) for key in _KEPT} for one in listed])}
    for number, about in enumerate(listed):
        if about.kind == "numeric":
            if about.sample_count * max(about.y_significant_bits // 8, 1) > size:
                sys.exit("a channel is longer than the file")
            data = file.get_channel_data(about.uuid, include_x=about.dimension > 1)
            arrays |= {f"{part}{number}": values for part, values in data.items()}
    np.savez(archive, **arrays)


if __name__ == "__main__":
    main(*sys.argv[1:])
