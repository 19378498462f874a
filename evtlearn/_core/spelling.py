"""Text for a stream that lacks Greek, such as redirected output on Windows."""

import sys
import unicodedata

_SIGNS = {
    **{"−": "-", "–": "-", "—": "-", "≤": "<=", "≥": ">=", "×": "x", "±": "+/-", "√": "sqrt"},
    **{"²": "^2", "³": "^3", "λ": "lambda", "\N{COMBINING MACRON}": "-bar", "✓": "+", "✗": "x"},
}


def printable(text: str) -> str:
    """Spell out the characters, if any, that standard output cannot encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if _fits(text, encoding):
        return text
    return "".join(each if _fits(each, encoding) else _spelled(each) for each in text)


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def _spelled(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    words = unicodedata.name(character, "").split()
    if len(words) == 4 and words[0] == "GREEK" and words[2] == "LETTER":
        return words[3].lower() if words[1] == "SMALL" else words[3].capitalize()
    plain = unicodedata.normalize("NFKD", character).replace("−", "-").encode("ascii", "ignore")
    return (plain or character.encode("ascii", "backslashreplace")).decode()
