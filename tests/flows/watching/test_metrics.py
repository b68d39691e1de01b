import math
import re
import time

import httpx
import pandas as pd
import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from connectors.kafka.consumer import Pulse
from connectors.settings.farm import load_farm
from flows.live.stream_metrics import SILENT_S, serving_metrics
from tests.broker import PATIENCE_S, ROOT, beachmark, free_port
from tests.farms import START, ring_stress, save, strain_frame, write_farm


def samples(text, name):
    return [each for family in text_string_to_metric_families(text) for each in family.samples if each.name == name]


def get(url, **options):
    return httpx.get(url, trust_env=False, timeout=PATIENCE_S, **options)


def test_status_gives_the_lives_ages_and_alerts_of_its_json(tmp_path, run):
    save(strain_frame(ring_stress(1200)), tmp_path, "a.parquet")
    farm = write_farm(tmp_path, ("T01", r"T\"\\2"))
    run("replay", farm, "--no-prefect")
    status, before_s, text = run("status", farm, "--json").json, time.time(), run("status", farm, "--metrics").out

    known, unknown = samples(text, "beachmark_remaining_life_years")
    assert known.value == pytest.approx(status["welds"][0]["life_from_today_years"], abs=0.003)
    assert unknown.labels == {"farm": "Simulated test farm", "turbine": 'T"\\2', "weld": "W1"}
    assert math.isnan(unknown.value)
    [age], end_s = samples(text, "beachmark_data_age_seconds"), (START + pd.Timedelta(minutes=20)).timestamp()
    assert before_s <= end_s + age.value <= time.time()
    alerts = samples(text, "beachmark_alerts")
    assert {each.labels["code"] for each in alerts} == {alert["code"] for alert in status["alerts"]}
    assert sum(each.value for each in alerts) == len(status["alerts"])


def test_a_stream_is_healthy_while_its_broker_answers_and_has_every_metric_of_the_example_rules(tmp_path):
    farm, pulse, port = load_farm(write_farm(tmp_path, top="[kafka]")), Pulse(lag=7, answered_s=math.inf), free_port()
    with serving_metrics(lambda: farm, pulse, "127.0.0.1", port):
        assert get(f"http://127.0.0.1:{port}/health").json() == {"status": "ok"}
        pulse.answered_s = time.monotonic() - SILENT_S - 1
        assert get(f"http://127.0.0.1:{port}/health").status_code == 503
        assert get(f"http://127.0.0.1:{port}/").status_code == 404
        assert get(f"http://127.0.0.1:{port}/metrics", headers={"Host": "elsewhere.test"}).status_code == 403
        text = get(f"http://127.0.0.1:{port}/metrics").text
    assert [each.value for each in samples(text, "beachmark_stream_lag_messages")] == [7]
    [group] = yaml.safe_load((ROOT / "deploy" / "prometheus" / "alerts.yaml").read_text())["groups"]
    used = {name for rule in group["rules"] for name in re.findall(r"beachmark_\w+", rule["expr"])}
    assert len(used) > 4
    assert used <= set(re.findall(r"# TYPE (\w+)", text))


def test_the_dashboards_server_is_healthy_while_the_store_can_be_read(tmp_path):
    with beachmark(tmp_path / "log", "dashboard", write_farm(tmp_path), "--serve", "--port", 0) as server:
        server.says("Serving")
        url = re.search(r"http://127\.0\.0\.1:\d+", server.output)[0]
        assert [each.labels["code"] for each in samples(get(f"{url}/metrics").text, "beachmark_alerts")] == [
            "no_result"
        ]
        assert get(f"{url}/health").status_code == 200
        (tmp_path / "store").mkdir(exist_ok=True)
        (tmp_path / "store" / "beachmark.json").write_text("rotten")
        assert get(f"{url}/health").status_code == 503
