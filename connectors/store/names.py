"""Users' ids in paths."""

import hashlib
import re
from functools import lru_cache

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


@lru_cache(maxsize=4096)
def safe_name(text: str) -> str:
    """A user's id as a file name that stays in its folder, and differs wherever the ids do.

    Capitals, digits, `-` and `_` stand as they are. Any other id also gets a digest, since some file systems
    do not tell `t1` from `T1`.
    """
    if re.fullmatch(r"[A-Z0-9][A-Z0-9_-]{0,39}", text) and not _DEVICE.fullmatch(text):
        return text
    plain = re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:30] or "id"
    return f"{plain}~{hashlib.sha256(text.encode()).hexdigest()[:10]}"
