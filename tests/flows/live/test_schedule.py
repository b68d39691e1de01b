"""The flows on a real Prefect server."""

import os
import sys

import httpx
import pytest

from flows.live.runs import Runs
from flows.live.schedule import ASSESSMENT_CRON, MONITOR_CRON
from flows.prefect_defaults import ENVIRONMENT
from tests.broker import PATIENCE_S, ROOT, Process, free_port, wait_until

pytestmark = [pytest.mark.kafka, pytest.mark.prefect]

PREFECT = (sys.executable, "-m", "prefect", "--no-prompt")


class Server:
    def __init__(self, folder):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/api"
        own = {"PREFECT_API_URL": self.url, "PREFECT_HOME": str(folder), "PREFECT_SERVER_UI_ENABLED": "false"}
        self.env = os.environ | ENVIRONMENT | own

    def answers(self):
        try:
            return httpx.get(f"{self.url}/health", trust_env=False).is_success
        except httpx.TransportError:
            return False

    def ask(self, path, **body):
        """Prefect answers 503 while its SQLite database is busy, and leaves it to the client to ask again."""

        def answered():
            response = httpx.post(f"{self.url}/{path}", json=body, timeout=PATIENCE_S, trust_env=False)
            return response.status_code != httpx.codes.SERVICE_UNAVAILABLE and response.raise_for_status()

        return wait_until(answered, f"an answer to {path}", 0.5).json()

    def deployments(self, name):
        found = self.ask("deployments/filter", deployments={"name": {"any_": [name]}})
        return {each["entrypoint"].replace(":", ".").rpartition(".")[2]: each for each in found}

    def outcome(self, deployment):
        """Run it now, and give the state in which the run ends."""
        run = self.ask(f"deployments/{deployment['id']}/create_flow_run")

        def ended():
            [found] = self.ask("flow_runs/filter", flow_runs={"id": {"any_": [run["id"]]}})
            return found["state_type"] not in ("SCHEDULED", "PENDING", "RUNNING") and found["state_type"]

        return wait_until(ended, "the flow run", 1)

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
    folder = tmp_path_factory.mktemp("prefect-server")
    server = Server(folder)
    command = (*PREFECT, "server", "start", "--host", "127.0.0.1", "--port", server.port)
    with Process(folder / "server.log", *command, env=server.env) as running:
        wait_until(server.answers, "the Prefect server", 0.5)
        yield server
        running.terminate()


def test_a_stream_runs_its_steps_as_flow_runs(live, server):
    live.produce(live.write(hours=0.5).messages(message_s=60))
    stream = live.start("--until-idle", 0, env=server.env)
    assert stream.wait() == 0, stream.output
    runs = server.ask("flow_runs/filter", flows={"name": {"any_": ["beachmark-stream"]}})
    assert {run["name"].split()[0] for run in runs} == {"count", "compact", "assess"}
    assert {run["state_type"] for run in runs} == {"COMPLETED"}
    live.assert_equals_replay()


def test_schedule_serves_a_monitor_that_reads_kafka_where_no_stream_does(live, server):
    live.produce(live.write(hours=0.5).messages(message_s=60))
    schedule = live.start(command="schedule", env=server.env | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"})
    wait_until(lambda: len(server.deployments("simulated-test-farm")) == 2, "the deployments", 0.5)
    served = server.deployments("simulated-test-farm")
    assert server.crons_then_paused(served) == {"monitor_flow": [MONITOR_CRON], "assessment_flow": [ASSESSMENT_CRON]}
    assert server.outcome(served["monitor_flow"]) == "COMPLETED", schedule.output
    assert schedule.terminate() == 0, schedule.output
    live.assert_equals_replay()


def test_the_deployments_of_prefect_yaml_run_on_a_worker(live, server):
    live.write(hours=0.5)
    env = server.env | {"BEACHMARK_FARM": str(live.archive), "PREFECT_WORKER_QUERY_SECONDS": "1"}
    work = ("worker", "start", "--pool", "beachmark", "--type", "process", "--install-policy", "never")
    with Process(live.folder / "worker.log", *PREFECT, *work, env=env) as worker:
        wait_until(lambda: server.ask("work_pools/filter"), "the work pool", 0.5)
        deploy = ("deploy", "--prefect-file", ROOT / "deploy" / "prefect.yaml", "--all")
        with Process(live.folder / "deploy.log", *PREFECT, *deploy, env=env) as deploying:
            assert deploying.wait() == 0, deploying.output
        deployed = server.deployments("farm")
        crons = {"monitor_flow": [MONITOR_CRON], "assessment_flow": [ASSESSMENT_CRON], "replay_flow": []}
        assert server.crons_then_paused(deployed) == crons
        assert server.outcome(deployed["replay_flow"]) == "COMPLETED", worker.output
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

    monkeypatch.setattr("flows.engine.connect", lambda: None)
    monkeypatch.setattr("flows.live.monitor_flows.run_step", gone)
    runs = Runs("farm", use_prefect=True)
    for _ in range(2):
        runs.run("count", done.append, 1)
    assert (len(attempts), len(done)) == (1, 2)
