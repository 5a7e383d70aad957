"""Tables as aligned text, CSV and LaTeX. Text cells stay text in all three."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .notation import abridged, decimal

_ESCAPES = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}", "`": r"\textasciigrave{}", "\n": " ",
}  # fmt: skip


def _latex_character(character: str) -> str:
    if character in _ESCAPES or " " <= character <= "~":
        return _ESCAPES.get(character, character)
    accented = unicodedata.normalize("NFD", character)
    safe = accented[0].isascii() and accented[0].isalpha() and len(accented) == 2 and character < "Ā"
    if safe or character in "ßøØæÆ":
        return character
    return f"{{[}}U+{ord(character):04X}]"  # pdfLaTeX lacks the rest


def latex_text(text: str) -> str:
    return "".join(map(_latex_character, text))


def _number(cell: Any, whole: bool = True) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, int):
        return decimal(cell) if whole else abridged(cell)
    return f"{cell:.6g}" if isinstance(cell, float) else str(cell)


def csv_cell(cell: Any) -> str:
    if isinstance(cell, str):  # a spreadsheet would run these as formulas
        return "'" + cell if cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else cell
    return "" if cell is None else repr(cell) if isinstance(cell, float) else _number(cell)


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]

    @classmethod
    def of(cls, records: Iterable[Mapping[str, Any]], columns: Sequence[str] | None = None) -> "Table":
        listed = list(records)
        names = list(columns or listed[0])
        return cls(names, [[record[name] for name in names] for record in listed])

    def text(self, *, full: bool = False) -> str:
        cells = [["–" if cell is None else _number(cell, full) for cell in row] for row in self.rows]
        lines = [[name.replace("_", " ") for name in self.columns], *cells]
        widths = [max(map(len, column)) for column in zip(*lines)]
        return "\n".join(
            "  ".join(
                c.ljust(w) if left else c.rjust(w) for c, w, left in zip(line, widths, self._textual)
            ).rstrip()
            for line in lines
        )

    @cached_property
    def _textual(self) -> list[bool]:
        return [isinstance(cell, str) for cell in (self.rows[0] if self.rows else self.columns)]

    def csv(self) -> str:
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows(
            map(csv_cell, row) for row in [self.columns, *self.rows]
        )
        return buffer.getvalue()

    def latex(self) -> str:
        def line(row: Sequence[Any]) -> str:
            cells = (
                "--" if c is None else latex_text(c) if isinstance(c, str) else f"${_number(c)}$" for c in row
            )
            return " & ".join(cells) + r" \\"

        alignment = "".join("l" if textual else "r" for textual in self._textual)
        head = line([name.replace("_", " ") for name in self.columns])
        body = [
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\hline",
            head,
            r"\hline",
            *map(line, self.rows),
            r"\hline",
        ]
        return "\n".join([*body, r"\end{tabular}", ""])
