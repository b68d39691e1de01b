"""The flows on a real Prefect server."""

import os
import sys

import httpx
import pytest
from filelock import FileLock

from flows.live.runs import Runs
from flows.live.schedule import ASSESSMENT_CRON, MONITOR_CRON
from flows.running.prefect_defaults import ENVIRONMENT
from tests.broker import PATIENCE_S, ROOT, Process, free_port, wait_until
from tests.webhook import SECRET, webhook

pytestmark = [pytest.mark.kafka, pytest.mark.prefect]

PREFECT = (sys.executable, "-m", "prefect", "--no-prompt")


class Server:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"http://127.0.0.1:{self.port}/api"
        own = {"PREFECT_API_URL": self.url, "PREFECT_HOME": str(folder), "PREFECT_SERVER_UI_ENABLED": "false"}
        self.env = os.environ | ENVIRONMENT | own

    def start(self):
        command = (*PREFECT, "server", "start", "--host", "127.0.0.1", "--port", self.port)
        self.running = Process(self.folder / "server.log", *command, env=self.env)
        wait_until(self.answers, "the Prefect server", 0.5)

    def answers(self):
        try:
            return httpx.get(f"{self.url}/health", trust_env=False).is_success
        except httpx.TransportError:
            return False

    def ask(self, path, method="POST", **body):
        """Prefect answers 503 while its SQLite database is busy, and leaves it to the client to ask again."""

        def answered():
            response = httpx.request(method, f"{self.url}/{path}", json=body, timeout=PATIENCE_S, trust_env=False)
            return response.status_code != httpx.codes.SERVICE_UNAVAILABLE and response.raise_for_status()

        response = wait_until(answered, f"an answer to {path}", 0.5)
        return response.content and response.json()

    def deployments(self, name):
        found = self.ask("deployments/filter", deployments={"name": {"any_": [name]}})
        return {each["entrypoint"].replace(":", ".").rpartition(".")[2]: each for each in found}

    def outcome(self, deployment):
        """Run it now, and give the state in which the run ends."""
        run = self.ask(f"deployments/{deployment['id']}/create_flow_run")

        def ended():
            [found] = self.ask("flow_runs/filter", flow_runs={"id": {"any_": [run["id"]]}})
            return found["state_type"] not in ("SCHEDULED", "PENDING", "RUNNING") and found["state_type"]

        return wait_until(ended, "the flow run", 1, 4 * PATIENCE_S)  # it may have to compile every kernel

    def crons_then_paused(self, deployments):
        """Paused, and any run that the clock began has ended, so that there is none beside the test's own."""
        for each in deployments.values():
            self.ask(f"deployments/{each['id']}/pause_deployment")
        begun = {
            "deployment_id": {"any_": [each["id"] for each in deployments.values()]},
            "state": {"type": {"any_": ["PENDING", "RUNNING"]}},
        }
        wait_until(lambda: not self.ask("flow_runs/count", flow_runs=begun), "the clock's runs to end", 1)
        return {name: [one["schedule"]["cron"] for one in each["schedules"]] for name, each in deployments.items()}


@pytest.fixture(scope="module")
def server(broker, tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("prefect-server"))
    try:
        server.start()
        yield server
    finally:
        server.running.power_cut()


def test_a_stream_runs_its_steps_as_flow_runs(live, server):
    live.produce(live.write(hours=0.5).messages(message_s=60))
    stream = live.start("--until-idle", 0, env=server.env)
    assert stream.wait() == 0, stream.output
    runs = server.ask("flow_runs/filter", flows={"name": {"any_": ["beachmark-stream"]}})
    assert {run["name"].split()[0] for run in runs} == {"count", "compact", "assess"}
    assert {run["state_type"] for run in runs} == {"COMPLETED"}
    live.assert_equals_replay()


def test_after_a_power_cut_in_mid_run_the_next_run_completes_logs_and_tells_each_alarm_once(live, server):
    live.produce([*live.write(hours=0.5).messages(message_s=60), (live.topics["strain"], "T01", b"broken")])
    live.replay()
    for folder in ("_state/T01", "_notices"):
        (live.store / folder).mkdir(parents=True)
    with webhook() as hook:
        env = server.env | {"PREFECT_RUNNER_POLL_FREQUENCY": "1", "BEACHMARK_NOTIFY": hook.address}
        # The first lock holds the run in its middle. The second keeps the cut from falling within a notice.
        with FileLock(live.store / "_state/T01/lock"), FileLock(live.store / "_notices/lock"):
            first = live.start(command="schedule", env=env)
            wait_until(lambda: len(server.deployments("simulated-test-farm")) == 2, "the deployments", 0.5)
            monitor = server.deployments("simulated-test-farm")["monitor_flow"]
            server.ask(f"deployments/{monitor['id']}", "PATCH", concurrency_limit=1)  # as version 0.1 left it
            server.ask(f"deployments/{monitor['id']}/create_flow_run")
            first.says("Dead letters among them: 1")
            first.says("Another writer is at work")
            first.power_cut()
            server.running.power_cut()
        server.start()
        second = live.start(command="schedule", env=env)
        second.says(f"go to the Prefect server at {server.url}")

        def served_anew():
            served = server.deployments("simulated-test-farm")
            return not served["monitor_flow"]["global_concurrency_limit"] and served

        served = wait_until(served_anew, "the deployments without a limit", 0.5)
        crons = {name: [one["schedule"]["cron"] for one in each["schedules"]] for name, each in served.items()}
        assert crons == {"monitor_flow": [MONITOR_CRON], "assessment_flow": [ASSESSMENT_CRON]}
        assert server.outcome(served["monitor_flow"]) == "COMPLETED", second.output
        second.says("The monitor has run.")
        wait_until(lambda: "alarm stale_data at T01" in hook.titles(), "the notice")
        assert second.terminate() == 0, second.output

    assert "Dead letter 1" in first.output
    lines = wait_until(lambda: "The monitor has run." in (found := str(server.ask("logs/filter"))) and found, "the log")
    assert sorted(set(hook.titles())) == sorted(hook.titles())
    assert SECRET not in f"{first.output} {second.output} {lines} {served} {server.ask('flow_runs/filter')}"
    live.assert_equals_replay()


def test_the_deployments_of_prefect_yaml_run_on_a_worker_from_the_wheel(live, server, installed):
    live.write(hours=0.5)
    options = installed.options(server.env | {"BEACHMARK_FARM": str(live.archive), "PREFECT_WORKER_QUERY_SECONDS": "1"})
    work = ("worker", "start", "--pool", "beachmark", "--type", "process", "--install-policy", "never")
    with Process(live.folder / "worker.log", *PREFECT, *work, **options) as worker:
        wait_until(lambda: server.ask("work_pools/filter"), "the work pool", 0.5)
        deploy = ("deploy", "--prefect-file", ROOT / "deploy" / "prefect.yaml", "--all")
        with Process(live.folder / "deploy.log", *PREFECT, *deploy, **options) as deploying:
            assert deploying.wait() == 0, deploying.output
        deployed = server.deployments("farm")
        crons = {"monitor_flow": [MONITOR_CRON], "assessment_flow": [ASSESSMENT_CRON], "replay_flow": []}
        assert server.crons_then_paused(deployed) == crons
        assert server.outcome(deployed["replay_flow"]) == "COMPLETED", worker.output
        assert not any(each["global_concurrency_limit"] for each in deployed.values())
        worker.says("The replay has run.")
        worker.terminate()
    assert (live.archive.parent / "dashboard" / "index.html").exists()


def test_schedule_without_a_server_keeps_its_own_clock(live):
    live.produce(live.write(hours=0.5).messages(message_s=60))
    schedule = live.start("--no-prefect", command="schedule")
    schedule.says("The assessment has run")
    assert schedule.terminate() == 0
    live.assert_equals_replay()


def test_a_step_runs_without_prefect_when_its_server_has_gone(monkeypatch):
    attempts, done = [], []

    def gone(*arguments):
        attempts.append(arguments)
        raise httpx.ConnectError("refused")

    monkeypatch.setattr("flows.running.engine.connect", lambda: None)
    monkeypatch.setattr("flows.live.monitor_flows.run_step", gone)
    runs = Runs("farm", use_prefect=True)
    for _ in range(2):
        runs.run("count", done.append, 1)
    assert (len(attempts), len(done)) == (1, 2)
