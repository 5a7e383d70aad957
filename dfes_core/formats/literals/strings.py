"""The backslash escapes within a quoted string, as JSON and Python have them."""

import re
import sys
import unicodedata

_ESCAPE = re.compile(
    r"\\(?:u(?P<high>[dD][89abAB][0-9a-fA-F]{2})\\u(?P<low>[dD][c-fC-F][0-9a-fA-F]{2})"
    r"|(?P<hexadecimal>x[0-9a-fA-F]{2}|[u:][0-9a-fA-F]{4}|U[0-9a-fA-F]{8})"  # `\:` is Mathematica's
    r"|(?P<octal>[0-7]{1,3})|N\{(?P<name>[^{}]+)\}|(?P<letter>.))"
)
_LETTERS = dict(zip("abfnrtv\\/'\"", "\a\b\f\n\r\t\v\\/'\""))


def _character(escape: re.Match[str]) -> str:
    if escape["high"]:  # JSON spells a character beyond the first 65,536 as two halves
        return bytes.fromhex(escape["high"] + escape["low"]).decode("utf-16-be")
    if escape["hexadecimal"] and (code := int(escape["hexadecimal"][1:], 16)) <= sys.maxunicode:
        return chr(code)
    if escape["octal"]:
        return chr(int(escape["octal"], 8))
    if escape["name"]:
        try:
            return unicodedata.lookup(escape["name"])
        except KeyError:
            return escape[0]
    return _LETTERS.get(escape["letter"], escape[0])


def unescaped(text: str) -> str:
    r"""Return the string that the text between two quotation marks stands for. An unknown escape stays.

    >>> unescaped(r"S\u00e3o, O\'Neil"), unescaped(r"\[Alpha]")
    ("São, O'Neil", '\\[Alpha]')
    """
    return _ESCAPE.sub(_character, text)
