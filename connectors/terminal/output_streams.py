"""Standard output and error in any encoding, such as a Windows code page or ASCII."""

import codecs
import io
import sys

_SPELT_OUT = {
    "°": "deg",
    "×": "x",
    "Δ": "d",
    "π": "pi",
    "√": "sqrt",
    "β": "beta",
    "µ": "u",
    "−": "-",
    "≥": ">=",
    "≤": "<=",
}


def set_up_streams() -> None:
    """Let no character end a command: our symbols are spelt out, and any other is written as an escape."""
    codecs.register_error("beachmark", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="beachmark")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_SPELT_OUT.get(each) or ascii(each)[1:-1] for each in lacking), error.end
