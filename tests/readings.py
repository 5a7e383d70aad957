"""For each option that says how to read a graph, a file on which it matters. All have four vertices."""

import openpyxl
from oracles import write

HARD = 3000000000000000015830000000000000002703  # two primes, which take a moment to find
KITE = "0 1\n1 2\n2 3\n3 0\n0 2\n"
DOUBLED = KITE + "0 1\n0 1\n2 3\n"
# By option: its value, a file that needs it, and a plain file of the graph that is then meant.
READINGS = {
    "format": ("adjlist", "0 1 3\n1 0 2\n2 1 3\n3 0 2\n", "0 1\n1 2\n2 3\n3 0\n"),
    "header": (True, "0 1\n" + KITE, KITE),
    "columns": ("2,3", "".join(f"0 {line}\n" for line in KITE.splitlines()), KITE),
    "sheet": ("Links", None, KITE),
    "weight": ("weight", "0 1 3\n1 2 1\n2 3 2\n3 0 1\n0 2 1\n", DOUBLED),
    "simple": (True, DOUBLED, KITE),
    "largest_component": (True, KITE + "7 8\n", KITE),
    "subdivide": (2, "0 1\n0 1\n", "0 2\n2 1\n0 3\n3 1\n"),
    "lattice": ("square", "1 1\n1 0\n", "0 1\n" * 2 + "0 2\n" * 3 + "0 3\n" * 3 + "1 2\n1 3\n"),
    "undirected": (True, KITE + "1 0\n2 1\n", KITE),
}


def write_needing(option, name="g"):
    if (text := READINGS[option][1]) is not None:
        return write(name, text)
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    links = book.create_sheet("Links")
    for line in KITE.splitlines():
        links.append(line.split())
    book.save(name)
    return name
