"""Tables as CSV, LaTeX, HTML and data frames. Text cells stay text in all of them."""

import csv
import html
import io
import math
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .notation import abridged, decimal

_MOST_HTML_ROWS = 60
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


class Formula(str):
    """A cell that is LaTeX's mathematics already. It is never a user's text."""


def _latex_cell(cell: Any) -> str:
    if isinstance(cell, str) and not isinstance(cell, Formula):
        return latex_text(cell)
    return "--" if cell is None else f"${cell_text(cell)}$"


def cell_text(cell: Any, whole: bool = True) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, tuple):
        return " ".join(cell_text(part, whole) for part in cell)
    if isinstance(cell, int):
        return decimal(cell) if whole else abridged(cell)
    return f"{cell:.6g}" if isinstance(cell, float) else str(cell)


def with_error(value: float | None, error: float | None) -> str:
    """Both to the second digit of the error.

    >>> with_error(18.4286, 2.88941), with_error(1234.5, 250.0)
    ('18.4 ± 2.9', '1234 ± 250')
    """
    if value is None or not error:
        return "–" if value is None else cell_text(value)
    places = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{places}f} ± {error:.{places}f}"


def csv_cell(cell: Any) -> str:
    if isinstance(cell, str):  # a spreadsheet would run these as formulas
        return "'" + cell if cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else cell
    return "" if cell is None else repr(cell) if isinstance(cell, float) else cell_text(cell)


@dataclass(frozen=True)
class Table:
    """The names of the `columns`, and the cells of the `rows`."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def __hash__(self) -> int:
        return hash((tuple(self.columns), len(self.rows)))

    @classmethod
    def of(cls, records: Iterable[Mapping[str, Any]], columns: Sequence[str] | None = None) -> "Table":
        """A table from a dict for each row."""
        listed = list(records)
        names = list(columns or listed[0])
        return cls(names, [[record[name] for name in names] for record in listed])

    @cached_property
    def _textual(self) -> list[bool]:
        return [isinstance(cell, str) for cell in (self.rows[0] if self.rows else self.columns)]

    def csv(self) -> str:
        """The table as CSV text."""
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows(
            map(csv_cell, row) for row in [self.columns, *self.rows]
        )
        return buffer.getvalue()

    def aligned(self) -> str:
        """The table as plain text, however wide."""
        lines = [
            ["–" if cell is None else cell_text(cell, False) for cell in row]
            for row in [self.columns, *self.rows]
        ]
        widths = [max(map(len, column)) for column in zip(*lines)]
        return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)

    def latex(self) -> str:
        """The table as a LaTeX tabular."""

        def line(row: Sequence[Any]) -> str:
            return " & ".join(map(_latex_cell, row)) + r" \\"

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

    def html(self, caption: str) -> str:
        """A long table shows its first and last rows."""

        def line(tag: str, row: Sequence[Any]) -> str:
            cells = ("" if cell is None else html.escape(cell_text(cell, False)) for cell in row)
            return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"

        rows, half = self.rows, _MOST_HTML_ROWS // 2
        if len(rows) > _MOST_HTML_ROWS:
            rows = [*rows[:half], ["⋮"] * len(self.columns), *rows[-half:]]
        body = "".join(line("td", row) for row in rows)
        # These classes stop a notebook from typesetting a name that has dollar signs.
        opening = f'<table class="tex2jax_ignore mathjax_ignore"><caption>{html.escape(caption)}</caption>'
        return f"{opening}{line('th', self.columns)}{body}</table>"

    def to_pandas(self) -> Any:
        """The table as a pandas `DataFrame`."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_pandas() needs pandas: pip install pandas") from None

        def column(cells: list[Any]) -> Any:
            """Left alone, pandas would round a column of integers that has a gap, or a large entry."""
            integers = [cell for cell in cells if type(cell) is int]
            if not integers or len(integers) + cells.count(None) < len(cells):
                return pandas.Series(cells, dtype=None if cells else object)
            fits = max(map(abs, integers)) < 2**63
            return pandas.Series(cells, dtype=object if not fits else "Int64" if None in cells else "int64")

        return pandas.DataFrame(
            {name: column([row[i] for row in self.rows]) for i, name in enumerate(self.columns)}
        )


class Tabular(ABC):
    """A result that is a table."""

    @abstractmethod
    def to_table(self) -> Table:
        """The result as a `Table`."""

    def to_pandas(self) -> Any:
        """The table as a pandas `DataFrame`. Integers beyond 64 bits stay exact, as Python ints."""
        return self.to_table().to_pandas()

    def _repr_html_(self) -> str:
        return self.to_table().html(repr(self).strip("<>"))
