"""Text formats of other fields, which are not read.

Their rows could pass for those of an edge list. So each is recognised, and refused by its name.
"""

import re

from .numbers import is_number
from .text import Source

_SAVE = "save the graph as GraphML or an edge list"
_BY_FIRST_LINES = {
    r"function\s+mpc\s*=|(?s:.*)^mpc\.(baseMVA|bus|branch)\s*=": (
        "a MATPOWER case; save the first two columns of mpc.branch as CSV"
    ),
    r"(node|edge)def>": f"GDF; {_SAVE}",
    r"LEDA\.GRAPH": f"LEDA's graph format; {_SAVE}",
    r"dl[\s,]+n[rc]?\s*=": f"UCINET's DL; {_SAVE}",
    r"(?s:.*)^(EDGE_DATA|EDGE_WEIGHT|NODE_COORD)_SECTION": f"TSPLIB; {_SAVE}",
}
_LGL_HEADING = re.compile(r"#[ \t]+(\S+)[ \t]*(?:\n|\Z)")


def _lgl_sections(text: str) -> dict[str, list[list[str]]] | None:
    """Return the rows under each line `# vertex`, if each is a name with at most a number after it."""
    if not _LGL_HEADING.match(text):
        return None
    sections: dict[str, list[list[str]]] = {}
    rows: list[list[str]] = []
    for line in filter(str.strip, text.split("\n")):
        cells = line.split()
        if heading := _LGL_HEADING.match(line):
            rows = sections.setdefault(heading[1], [])
        elif len(cells) > 2 or not all(map(is_number, cells[1:])) or re.search("[,;]", line):
            return None
        else:
            rows.append(cells)
    return sections


def _is_lgl(source: Source) -> bool:
    """In LGL a line `# vertex` heads that vertex's neighbours. It could be a comment above some edges."""
    if not (sections := _lgl_sections(source.text.lstrip())):
        return False
    rows = [row for section in sections.values() for row in section]
    if source.suffix == ".lgl" or (len(rows) > 1 and all(len(row) == 1 for row in rows)):
        return True
    filled = {heading: section for heading, section in sections.items() if section}
    heads_its_edges = all(heading in row for heading, section in filled.items() for row in section)
    if len(filled) < 2 or heads_its_edges:
        return False
    neighbours = {row[0] for row in rows}
    kinds = {is_number(name) for name in neighbours.union(sections)}
    return len(kinds) == 1 or not neighbours.isdisjoint(sections)


def check_not_foreign(source: Source) -> None:
    for pattern, kind in _BY_FIRST_LINES.items():
        if source.begins(f"(?m){pattern}"):
            raise source.error(None, f"this is {kind}")
    if _is_lgl(source):
        raise source.error(
            None,
            f"this seems to be LGL, in which a line '# vertex' heads that vertex's neighbours; {_SAVE}. If "
            "those lines are comments, pass --format edgelist",
        )
