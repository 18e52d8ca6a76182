"""Printing to a console or a pipe whose encoding lacks some of our characters, or of the user's."""

import codecs
import sys
import unicodedata

_SIGNS = {"–": "-", "−": "-", "—": "-", "×": "x", "·": ".", "±": "+/-", "≤": "<=", "≥": ">=", "°": " deg", "∞": "inf"}
_SIGNS |= {"²": "2", "³": "3", "…": "..."}


def print_any_text() -> None:
    codecs.register_error("spelled_out", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="spelled_out")


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    """A sign's nearest, a Greek letter's name, or else its code, which still tells two names apart."""
    if character in _SIGNS:
        return _SIGNS[character]
    name = unicodedata.name(character, "").split()
    if len(name) == 4 and name[0] == "GREEK":  # as in GREEK SMALL LETTER BETA
        return name[3].lower() if name[1] == "SMALL" else name[3].title()
    return character.encode("ascii", "backslashreplace").decode()
