import atexit
import json
import logging
import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from beachmark.cli import main
from tests.broker import PASSWORD, Broker, free_port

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


@pytest.fixture(autouse=True)
def logs_of_a_library():
    """Undo what the command line has set up in an earlier test."""
    for logger in map(logging.getLogger, ("beachmark", "flows", "connectors")):
        logger.handlers, logger.propagate = [], True
        logger.setLevel(logging.NOTSET)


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


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    """Has a second listener, `secure_address`, that asks for a client certificate and a password."""
    if missing := [tool for tool in ("java", "mvn", "openssl") if not shutil.which(tool)]:
        reason = f"a real Kafka broker needs Java, Maven and OpenSSL; not found: {', '.join(missing)}"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    folder = tmp_path_factory.mktemp("kafka")
    request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    for name in ("own", "other"):
        files = ["-keyout", f"{name}.key", "-out", f"{name}.crt"]
        subprocess.run(["openssl", *request.split(), *files], cwd=folder, check=True, capture_output=True)
    (folder / "both.pem").write_text((folder / "own.key").read_text() + (folder / "own.crt").read_text())
    plain, secure, controller = free_port(), free_port(), free_port()
    listeners = f"CLIENT://127.0.0.1:{plain},SECURE://127.0.0.1:{secure}"
    login = f'org.apache.kafka.common.security.plain.PlainLoginModule required user_farm="{PASSWORD}";'
    properties = (
        f"listeners={listeners},CONTROLLER://127.0.0.1:{controller}",
        f"advertised.listeners={listeners}",
        f"controller.quorum.voters=1@127.0.0.1:{controller}",
        "listener.security.protocol.map=CLIENT:PLAINTEXT,SECURE:SASL_SSL,CONTROLLER:PLAINTEXT",
        "sasl.enabled.mechanisms=PLAIN",
        f"listener.name.secure.plain.sasl.jaas.config={login}",
        "listener.name.secure.ssl.client.auth=required",
        "ssl.keystore.type=PEM",
        f"ssl.keystore.location={folder}/both.pem",
        "ssl.truststore.type=PEM",
        f"ssl.truststore.location={folder}/own.crt",
    )
    with Broker(folder, plain, properties) as running:
        running.secure_address = f"127.0.0.1:{secure}"
        yield running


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
