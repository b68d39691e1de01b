"""Answers that a server works out when it is asked, such as metrics and health."""

import json
from collections.abc import Callable, Mapping
from typing import NamedTuple


class Reply(NamedTuple):
    text: str
    content_type: str
    is_sound: bool = True  # else the status is 503


Routes = Mapping[str, Callable[[], Reply]]  # by path, without its slash


def health_reply(problem: str) -> Reply:
    """Healthy where there is no problem."""
    answer = {"status": "failing", "problem": problem} if problem else {"status": "ok"}
    return Reply(json.dumps(answer) + "\n", "application/json", not problem)
