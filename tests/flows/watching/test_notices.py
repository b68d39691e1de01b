import os
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import pytest

from connectors.reports.notify import addresses
from connectors.settings.farm import load_farm
from flows.watching import notices
from pipeline.alerts import Alert, Muting
from pipeline.errors import InputError
from tests.broker import wait_until
from tests.farms import write_farm
from tests.webhook import SECRET, webhook

SHORT = Alert("life_short", "the life is 0.8 years", turbine="T01", weld="W1")
FAULT = Alert("gauge_fault", "G090 is dead", turbine="T01")


@pytest.fixture
def hook(monkeypatch):
    monkeypatch.setattr(notices, "_complained_s", {})
    monkeypatch.setattr("apprise.NotifyBase.request_rate_per_sec", 0)
    with webhook() as server:
        monkeypatch.setenv("BEACHMARK_NOTIFY", server.address)
        yield server


@pytest.fixture
def job(tmp_path, hook, monkeypatch):
    """Sends the notices of a farm with these open alerts, and gives the titles that the webhook got by that."""
    farm = load_farm(write_farm(tmp_path))

    def job(*alerts, assessed=True):
        before = len(hook.notices)
        monkeypatch.setattr(notices, "read_status", lambda _: SimpleNamespace(alerts=alerts))
        notices.send_notices(farm, assessed)
        return hook.titles()[before:]

    return job


def test_an_alert_is_told_once_when_it_opens_and_once_when_it_clears(job, hook):
    assert job(SHORT, FAULT, Alert("strain_gaps", "a note")) == [
        "alarm life_short at T01 W1",
        "warning gauge_fault at T01",
    ]
    assert hook.notices[0]["message"] == "alarm life_short at T01 W1: the life is 0.8 years."
    assert job(replace(SHORT, text="the life is 0.7 years"), FAULT, replace(FAULT, text="so is G210")) == []
    assert job(SHORT) == ["cleared gauge_fault at T01"]
    assert job(SHORT) == []
    assert job(SHORT, FAULT) == ["warning gauge_fault at T01"]


def test_a_muted_alert_is_not_sent_and_muting_clears_nothing(job):
    muted = replace(FAULT, muted=Muting("2099-01-01", "to be replaced"))
    assert [job(muted), job(), job(muted), job(FAULT)] == [[], [], [], ["warning gauge_fault at T01"]]
    assert [job(muted), job(FAULT)] == [[], []]


def test_results_that_cannot_be_had_give_no_all_clear(job):
    job(SHORT)
    assert job(Alert("no_result", "not assessed", turbine="T01", weld="W1")) == ["alarm no_result at T01 W1"]
    assert job(Alert("store_damaged", "rotten", turbine="T01")) == ["alarm store_damaged at T01"]
    assert job(SHORT) == ["cleared no_result at T01 W1", "cleared store_damaged at T01"]


def test_results_behind_the_data_are_news_only_after_the_daily_assessment_has_missed_them(job, tmp_path):
    behind = Alert("not_current", "the data runs on")
    assert [job(behind, assessed=False), job(), job(behind, assessed=False)] == [[], [], []]
    for path in (tmp_path / "store" / "_notices").rglob("*.alert"):
        os.utime(path, (0, path.stat().st_mtime - 2 * 86_400))
    assert job(behind, assessed=False) == ["warning not_current"]


def test_a_whole_farm_that_falls_silent_is_one_notice(job, hook):
    assert job(*(Alert("stale_data", "silent", turbine=f"T{n:02}") for n in range(40))) == [
        "alarm stale_data at 40 places"
    ]
    assert len(hook.notices[0]["message"].splitlines()) == 40


def test_jobs_at_the_same_time_double_no_notice(job, hook):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: job(SHORT, FAULT), range(8)))
    assert len(hook.notices) == 2


def test_an_address_that_fails_is_tried_again_alone_and_is_named_nowhere(job, hook, tmp_path, monkeypatch, caplog):
    caplog.set_level(1)
    with webhook() as other:
        monkeypatch.setenv("BEACHMARK_NOTIFY", f"{other.address}, nonsense://{SECRET} {hook.address}")
        other.status = 500
        assert (job(SHORT), other.titles()) == (["alarm life_short at T01 W1"], [])
        other.status = 200
        assert (job(SHORT), other.titles()) == ([], ["alarm life_short at T01 W1"])
    assert "address 1 of BEACHMARK_NOTIFY was not sent" in caplog.text
    assert "Address 2 of BEACHMARK_NOTIFY is none" in caplog.text
    stored = [f"{path} {path.read_bytes()}" for path in tmp_path.rglob("*") if path.is_file()]
    assert SECRET not in f"{caplog.text} {stored} {addresses()}"


def test_addresses_are_parted_by_spaces_or_commas_but_a_list_of_recipients_is_not(monkeypatch):
    monkeypatch.setenv(
        "BEACHMARK_NOTIFY", " json://127.0.0.1/a,mailto://u:p@127.0.0.1?to=a@x.test,b@x.test\n json://127.0.0.1/a"
    )
    assert [each.url for each in addresses()] == ["json://127.0.0.1/a", "mailto://u:p@127.0.0.1?to=a@x.test,b@x.test"]


def test_users_text_stays_text(job, hook, monkeypatch):
    monkeypatch.setenv("BEACHMARK_NOTIFY", f"{hook.address}?format=html")
    job(Alert("messages_unused", "<script>x</script> @everyone", turbine="../T.1"))
    assert "&lt;script&gt;" in hook.notices[0]["message"]
    assert "@everyone" not in hook.notices[0]["message"]


def test_a_job_that_fails_still_sends(tmp_path, hook, run):
    run("replay", write_farm(tmp_path), "--no-prefect", code=2)
    assert hook.titles() == ["alarm no_result at T01 W1"]


def test_silence_is_told_while_nothing_else_happens(tmp_path, hook, monkeypatch):
    from flows.live.schedule import schedule_farm

    def no_run_starts(*arguments):
        wait_until(lambda: "alarm stale_data at T01" in hook.titles(), "the notice")
        raise InputError("no Prefect server answers")

    monkeypatch.setattr(notices, "WATCH_S", 0.01)
    monkeypatch.setattr("flows.live.schedule._schedule", no_run_starts)
    with pytest.raises(InputError):
        schedule_farm(load_farm(write_farm(tmp_path, top="[kafka]")), threading.Event())
    assert sorted(hook.titles()) == ["alarm no_result at T01 W1", "alarm stale_data at T01"]
