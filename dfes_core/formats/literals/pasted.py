"""What comes along with a pasted value: comments, a prompt, a name, and brackets that are drawn or typeset.

All of it is cut away or rewritten, line for line, so that one grammar reads what is left.
"""

import re
from collections.abc import Callable

from ..text import Source
from .grammar import BLOCK_COMMENT, CONSTRUCTORS

_MATH = r"(?:\$|\\[\[(]|\\begin\{(?:equation|displaymath|align)\*?\})"
_LATEX = (
    rf"(?:{_MATH}\s*)*+(?:[^\W\d][\w{{}}]*\s*=\s*)?"
    r"(?:\\left\s*[(\[]\s*)?\\begin\{(?:[pbB]|small)?(?:matrix|array)\}"
)
_BARS = r"\|[-\d ]+\|[ \t]*(?:\n|\Z)"
_OPENING = rf"(?:[\[{{(⎡]|{CONSTRUCTORS}[(\[{{]|matrix \{{|Graph<|{_LATEX}|{_BARS})"
_PROMPT = r"(?:sage:|\w+ ?>(?=\s)|gap>|>>>?|\?|>|(?:In|Out) ?\[\d+\](?://\w+)?(?::=|[=:])|i\d+ :)"
_ASSIGNMENT = r"(?:%\d+|[^\W\d][\w.]*)[ \t]*(?::?=|<-)"
_COMMENTS = rf"(?:\s+|(?:#|%(?!\d+ =)|//|-- |```)[^\n]*|{BLOCK_COMMENT})*+"
_TITLE = r"[^\W\d][\w :.-]*\n\s*(?=[\[⎡])"
START = re.compile(rf"{_COMMENTS}(?P<lead>(?:{_PROMPT}[ \t]*)?(?:{_ASSIGNMENT}\s*)?|{_TITLE})(?={_OPENING})")

_DRAWN_BRACKETS = str.maketrans("⎡⎢⎣⎤⎥⎦", "[[[]]]")
_LATEX_SPACING = re.compile(r"%.*|\\(?:[,;:! ]|hline|phantom\{[^}]*\})|^\[[\d.]+[a-z]{2}\]|[{}~]")


def _from_latex(match: re.Match[str]) -> str:
    """Each cell is quoted, so that it is one value or none. A blank one is 0."""
    rows = [_LATEX_SPACING.sub("", row).split("&") for row in match["rows"].split("\\\\")]
    cells = [[re.sub(r"^- +", "-", cell.strip()) for cell in row] for row in rows]
    return str([[cell or "0" for cell in row] for row in cells if row != [""]]) + "\n" * match[0].count("\n")


_REWRITINGS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (
        rf"(?s)\A\s*{_LATEX}(?:(?<=array\}})\{{[^}}]*\}})?(?P<rows>.*?)\\end\{{\w+\}}(?:\s*\\right\s*[)\]])?"
        r"(?:\s*(?:[$.,]|\\[\])]|\\end\{\w+\*?\}))*",
        _from_latex,
    ),
    (r"⎢[ ]*⎥", ""),  # SymPy's pprint
    (r"\\\n", ""),  # GAP, PARI and Mathematica continue a line so, even within a number
    (r"(?m)^[ \t]*\|([-\d ]+)\|[ \t]*$", r"[\1]"),  # Macaulay2 prints rows between bars,
    (r"(?m)(?:^ +\d+ +\d+ *\n)?^o\d+ : Matrix.*", ""),  # and their type below them
    (r"\A(?:\[,\d+\] *)+(?=\n)", ""),  # R prints the numbers of the columns,
    (r"(?m)^ *\[\d+,\]([-\d ]+)$", r"[\1]"),  # and of the rows
]


def bare_text(source: Source) -> str:
    """The value alone, on the lines where the file has it."""
    if not (start := START.match(source.text)):
        raise source.error(None, "expected a list, a dict or a matrix in brackets, such as [[1, 2], [3, 4]]")
    text = source.text[start.end() :]
    for pattern, replacement in _REWRITINGS:
        text = re.sub(pattern, replacement, text)
    if re.search(r"\[,\d+\]", text):
        raise source.error(None, "R has wrapped this matrix; save it with write.csv")
    if "=" in start["lead"] and text.startswith("[") and text.count("[") == 1:
        text = re.sub(r"\.\.\.[ \t]*\n", " ", text)  # MATLAB continues a line so
    return "\n" * source.text.count("\n", 0, start.end()) + text.translate(_DRAWN_BRACKETS)
