"""When a job needs Prefect's server, and what it says of one that is set."""

import logging
import threading
from http.server import BaseHTTPRequestHandler
from socketserver import TCPServer

import pytest

from pipeline.errors import InputError
from tests.farms import ring_stress, save, strain_frame, write_farm


def test_a_replay_starts_the_embedded_server_only_if_there_is_something_to_count(tmp_path, run, monkeypatch):
    def started():
        raise InputError("the server was started")

    monkeypatch.setattr("flows.running.engine.connect", started)
    frame, farm = strain_frame(ring_stress(1200)), write_farm(tmp_path)
    save(frame[:1200], tmp_path, "a.parquet")
    first = run("replay", farm, "--no-prefect").out
    assert run("replay", farm).out == first
    save(frame[1200:], tmp_path, "b.parquet")
    assert "server was started" in run("replay", farm, code=2).err
    run("replay", farm, "--no-prefect")
    assert run("status", farm, "--json").json["welds"][0]["records"] == 2
    farm.write_text(farm.read_text().replace("scf = 1.2", "scf = 1.5"))
    assert "server was started" in run("replay", farm, code=2).err


@pytest.mark.parametrize(
    ("status", "words"), [(401, "PREFECT_API_AUTH_STRING"), (404, "ends in /api"), (200, "profile")]
)
def test_a_remote_server_is_named_without_its_password_and_a_refusal_has_a_remedy(status, words, caplog, monkeypatch):
    from flows.running import engine

    class Answer(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path.endswith("/health") else status)
            self.end_headers()

    caplog.set_level(logging.INFO, "flows")
    with TCPServer(("127.0.0.1", 0), Answer) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        place = f"127.0.0.1:{server.server_address[1]}/api"
        try:
            with engine.temporary_settings({engine.PREFECT_API_URL: f"http://me:hush@{place}"}):
                engine.connect()
            said = caplog.messages[-1]
        except InputError as error:
            said = f"refused: {error}"
        server.shutdown()
    assert said.startswith("refused") == (status != 200)
    assert f"http://{place}" in said
    assert words in said
    assert "hush" not in said
