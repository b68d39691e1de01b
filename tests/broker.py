"""A real Kafka broker on loopback, and `beachmark` as a process beside it."""

import atexit
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]
PATIENCE_S = 240
PASSWORD = "only-for-this-test-7f3a"

_RUN = ROOT / "deploy" / "kafka" / "run"
_PORTS = range(10_000, 20_000)
_claims = ExitStack()
atexit.register(_claims.close)

# A shell's background job ignores SIGINT, and its children inherit that. A Prefect worker stops by sending itself one.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


def free_port():
    """Below those that the system gives out, since a port must stay free over a restart.

    The UDP port of the same number is held until the process ends, so no other test run takes this one meanwhile.
    """
    for port in _PORTS:
        with ExitStack() as claim, socket.socket() as probe, suppress(OSError):
            claim.enter_context(socket.socket(type=socket.SOCK_DGRAM)).bind(("127.0.0.1", port))
            probe.bind(("127.0.0.1", port))
            _claims.push(claim.pop_all())
            return port
    raise OSError("no free port")


def wait_until(condition, what, step_s=0.05, patience_s=PATIENCE_S):
    deadline = time.monotonic() + patience_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(step_s)
    return result


class Process:
    """A command with its output in a file."""

    def __init__(self, log, *command, **options):
        self.log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output, **options)

    def __enter__(self):
        return self

    def __exit__(self, *fault):
        self.kill()

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def says(self, text, times=1):
        def said():
            running = self.process.poll() is None
            found = self.output.count(text) >= times
            assert found or running, f"ended without {text!r}:\n{self.output}"
            return found

        wait_until(said, f"{text!r} in {self.log}")

    def wait(self):
        return self.process.wait(PATIENCE_S)

    def terminate(self):
        self.process.terminate()
        return self.wait()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def power_cut(self):
        """Kill it with all that it has started."""
        own = psutil.Process(self.process.pid)
        own.suspend()
        for child in own.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
        self.kill()


def beachmark(log, *arguments, env=None):
    return Process(log, sys.executable, "-m", "beachmark", *arguments, env=env)


class Broker:
    def __init__(self, folder, port=None, properties=()):
        self.folder, self.port, self.properties = folder, port or free_port(), properties
        self.address = f"127.0.0.1:{self.port}"
        self.running = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *fault):
        self.running.kill()

    def start(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        options = ["--port", self.port, "--data", self.folder / "data", "--partitions", 4]
        options += [word for setting in self.properties for word in ("--set", setting)]
        subprocess.run([_RUN, "--fetch"], check=True)  # a slow download must not use up the patience
        self.running = Process(self.folder / "broker.log", _RUN, *options)
        try:
            self.running.says("Kafka Server started")
        except BaseException:
            self.running.kill()
            raise

    def stop(self):
        self.running.terminate()
