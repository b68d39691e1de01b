import shutil
from pathlib import Path

import pandas as pd
import pytest

from connectors.store.store import Store
from pipeline.tracking import CHECKPOINT_COLUMNS

FORMAT_1 = Path(__file__).parents[2] / "format_1"


@pytest.mark.parametrize("command", [["replay", "--no-prefect"], ["assess", "--no-prefect"]])
def test_welds_tracked_by_earlier_models_are_accumulated_again_from_their_skeletons(tmp_path, run, command):
    shutil.copytree(FORMAT_1 / "store", tmp_path / "store")
    run(*command, shutil.copy(FORMAT_1 / "farm.toml", tmp_path))
    before, after = (pd.read_parquet(root / "store/days/T01/W1.2024-01.parquet") for root in (FORMAT_1, tmp_path))
    assert after["miner"].tolist() == pytest.approx(before["miner"].tolist(), rel=1e-9)
    assert {memoryview(state).cast("d")[0] for state in after["checkpoint"]} == {len(CHECKPOINT_COLUMNS)}
    assert not Store(tmp_path / "store").turbine("T01").state().stale_from_us
