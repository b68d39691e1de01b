import pytest

from tests.flows.live.farms import LiveFarm


@pytest.fixture
def live(broker, tmp_path, monkeypatch):
    monkeypatch.delenv("BEACHMARK_KAFKA_BOOTSTRAP", raising=False)
    farm = LiveFarm(tmp_path, broker.address)
    yield farm
    for process in farm.processes:
        process.kill()
