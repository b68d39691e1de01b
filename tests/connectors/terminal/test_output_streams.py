import os
import subprocess
import sys

import pytest

from tests.farms import write_farm


@pytest.mark.parametrize(("encoding", "shown"), [("ascii", r"S\xfcd-dK-\u98a8"), ("cp1252", r"Süd-dK-\u98a8")])
def test_no_character_ends_a_command_in_another_encoding(tmp_path, encoding, shown):
    command = [sys.executable, "-m", "beachmark", "status", write_farm(tmp_path, ["Süd-ΔK-風"])]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": encoding}, capture_output=True, check=True)
    assert shown in done.stdout.decode(encoding)
