import csv
import json
from pathlib import Path

import pytest
from oracles import ROOT, write

from dfes_cli.paper import exact

TABLES = ROOT / "tables"


def rows(path):
    return list(csv.reader(Path(path).read_text().splitlines()))


def test_the_committed_exact_tables_are_current(dfes):
    assert dfes("reproduce", "generators", "complexity", "-o", "full").code == 0
    for name in ("generators.csv", "generators.tex", "complexity.csv"):
        assert Path("full", name).read_text() == (TABLES / name).read_text()
    dfes("reproduce", "invariants", "--quick", "-o", "quick")
    small = [row[:-1] for row in rows("quick/invariants.csv")]
    committed = rows(TABLES / "invariants.csv")
    assert small == committed[: len(small)] and small[-1][0] == "24"
    assert {int(row[0]) for row in committed[1:]} == set(range(2, 101))


def test_a_quick_run_makes_everything_and_says_so(dfes):
    files = dfes("reproduce", "--quick", "-o", "q", "--json").json["files"]
    committed = json.loads((TABLES / "manifest.json").read_text())["artefacts"]
    assert not any(entry["quick"] for entry in committed.values())
    assert {Path(file).name for file in files} == {
        file for entry in committed.values() for file in entry["files"]
    }
    assert {path.name for path in Path("q").iterdir()} == {path.name for path in TABLES.iterdir()}
    for path in map(Path, files):
        assert b"quick" in path.read_bytes().lower()
    assert Path("q/README.md").read_text().count("Quick run") == len(committed)
    assert sum(path.stat().st_size for path in TABLES.iterdir()) < 10**7


def test_a_stopped_run_resumes(dfes, monkeypatch):
    def interrupt(study):
        raise KeyboardInterrupt

    command = ("reproduce", "basins", "generators", "--quick", "-o", "q")
    with monkeypatch.context() as patch:
        patch.setattr(exact, "generators", interrupt)
        assert dfes(*command).code == 130
    first = Path("q/basins.csv").read_text()
    assert "resuming" in dfes(*command).err and Path("q/basins.csv").read_text() == first


@pytest.mark.parametrize("precious", ["README.md", "manifest.json", "generators.csv"])
def test_nothing_precious_is_replaced(dfes, precious):
    if precious == "generators.csv":
        dfes("reproduce", "generators", "-o", ".")
    else:
        write(precious, "{}")
    before = Path(precious).read_text()
    assert (
        dfes("reproduce", "generators", "--quick", "-o", ".").code == 2
        and Path(precious).read_text() == before
    )
