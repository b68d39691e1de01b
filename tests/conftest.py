import atexit
import json
import os
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from beachmark.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """No test reaches the developer's own Prefect server, its database, or the people who get notices."""
    for name in [
        name for name in os.environ if name.startswith(("PREFECT_API", "PREFECT_PROFILE", "BEACHMARK_NOTIFY"))
    ]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = home = tempfile.mkdtemp(prefix="beachmark-prefect-")
    atexit.register(shutil.rmtree, home, ignore_errors=True)


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(os.environ.get("BEACHMARK_PUBLIC_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public measurements are not at ../shared/data or BEACHMARK_PUBLIC_DATA")
    return folder


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    from tests.wheel import install

    base = tmp_path_factory.getbasetemp()
    return install((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "wheel")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    """The command line, in this process. Fails unless the exit status is `code`; `code=None` takes any."""

    def run(*arguments, code=0):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        outcome = Outcome(ended.value.code or 0, *capsys.readouterr())
        assert code in (None, outcome.code), outcome.err
        return outcome

    return run
