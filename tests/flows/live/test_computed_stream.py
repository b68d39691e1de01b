import re

import pytest

from tests.farms import START, save
from tests.monopiles import PARKED, PRODUCING, simulate, write_monopile_farm

pytestmark = pytest.mark.kafka


def test_a_computed_ring_is_the_same_live_as_in_a_replay_though_its_neighbours_come_late(live, run):
    top = f'[kafka]\nbootstrap = "{live.address}"\ngroup = "{live.group}"\n'
    top += f'topics = {{ strain = "{live.topics["strain"]}", scada = "{live.topics["scada"]}" }}'
    for file in (live.archive, live.file):
        write_monopile_farm(file.parent, top=top)
    live.file.write_text(re.sub(r'files = "[^"]*", ', "", live.file.read_text()))
    save(simulate([PRODUCING, PARKED] * 2 + [PARKED], start=START)[0], live.archive.parent, "all.parquet")

    messages = live.messages(message_s=47)
    late = [each for each in messages if 0 < (each.end_us - START.value // 1000) / 1e6 - 1200 < 60]
    for part in ([each for each in messages if each not in late], late):
        live.produce(part)
        run("stream", live.file, "--no-prefect", "--until-idle", 0)
    live.assert_equals_replay()
