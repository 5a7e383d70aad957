import csv
import json
import shutil
from pathlib import Path

import pytest
from oracles import ROOT, write

from dfes.plots import style

TABLES = ROOT / "tables"


def test_count_gives_the_h_vector_and_the_density(dfes):
    found = dfes("count", "complete:3", "--h-vector", "--json").json
    assert (found["h_vector"], found["stationary_density"]) == (["1", "2"], "10/9")
    assert "1.111111 = 10/9" in dfes("count", "complete:3", "--h-vector").out


def test_filling_counts_virtual_atoms(dfes):
    whole = dfes("filling", "torus:3", "--energy", "0..10", "--json").json["filling"]
    rows = dfes("filling", "torus:3", "--virtual", "--json").json["rows"]
    assert [row["virtual"] for row in rows] == [row["virtual"] for row in whole]
    assert dfes("filling", "cycle:4", "--virtual", "--density", "0", "--csv").out.endswith("\n0,0.0,3,0.75\n")


@pytest.mark.parametrize("flags", [["--estimate"], ["--cap", "2"], ["--energy", "1", "--density", "1"]])
def test_what_virtual_cannot_do_is_refused(dfes, flags):
    assert dfes("filling", "torus:3", "--virtual", *flags).code == 2


def test_the_committed_exact_curves_are_current_and_near_the_sampled_ones(dfes):
    exact, sampled = (
        list(csv.DictReader((TABLES / name).read_text().splitlines()))
        for name in ("virtual-exact.csv", "virtual.csv")
    )
    rows = dfes("filling", "torus:4", "--virtual", "--json").json["rows"]
    assert [row["virtual"] for row in exact if row["L"] == "4"] == [row["virtual"] for row in rows]
    shares = {(f"torus:{row['L']}", row["energy"]): int(row["virtual"]) / int(row["atoms"]) for row in exact}
    pairs = [(shares[key], row) for row in sampled if (key := (row["graph"], row["energy"])) in shares]
    assert len(pairs) == 30
    for share, row in pairs:
        assert (
            abs(float(row["virtual_share"]) - share) <= 4 * (share * (1 - share) / int(row["samples"])) ** 0.5
        )


def test_a_manifest_without_the_exact_curves_redraws(dfes, monkeypatch):
    manifest = json.loads((TABLES / "manifest.json").read_text())
    manifest["artefacts"]["virtual"]["files"].remove("virtual-exact.csv")
    write("manifest.json", json.dumps(manifest))
    shutil.copy(TABLES / "virtual.csv", ".")
    saved = {}
    monkeypatch.setattr(style, "save", lambda figure, path: saved.update({Path(path).name: figure}))
    assert dfes("reproduce", "virtual", "--redraw", "-o", ".").code == 0
    assert len(saved["virtual.png"].axes[0].containers) == 7
