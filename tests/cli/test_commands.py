import csv
import io
import json
import math
import shutil
import subprocess
from importlib.metadata import version
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from flint import fmpz, fmpz_mat
from oracles import laplacian, plain_orbit, times, write

from dfes_core.tabular import Table

RING = laplacian(nx.cycle_graph(4))
HOSTILE = ["=1+1", "@x", "50% & $a_b^c$", r"\input{x}", "[1]", "Zoë 图"]


def integers(values):
    assert all(isinstance(value, str) for value in values)
    return list(map(int, values))


def test_invariants(dfes):
    found = dfes("invariants", "petersen", "--generators", "--json").json
    assert (found["order"], found["invariant_factors"], found["vertices"]) == (
        "2000",
        ["2", "10", "10", "10"],
        [*range(10)],
    )
    for generator in found["generators"]:
        assert not any(
            x % int(generator["modulus"])
            for x in times(laplacian(nx.petersen_graph()), integers(generator["values"]))
        )
    found = dfes("invariants", "petersen", "--generators", "--prime-powers", "--json").json
    assert found["prime_powers"] == [
        {"prime": "2", "exponent": 1, "count": 4},
        {"prime": "5", "exponent": 1, "count": 3},
    ]
    assert found["unfactored"] == [] and [g["modulus"] for g in found["generators"]] == list("2222555")


def test_long_output_is_abridged_for_people_and_whole_in_json(dfes):
    assert "Z₂₄³" in dfes("invariants", "torus:4").out
    order = (
        dfes("count", "cycle:3", "--json").json["order"],
        dfes("count", "complete:60", "--json").json["order"],
    )
    assert order == ("3", str(60**58))
    whole = dfes("count", "torus:128", "--json").json["order"]
    assert math.log(int(fmpz(whole))) / 128**2 == pytest.approx(1.1662, abs=1e-4)
    assert (
        f"({len(whole):,} digits)" in dfes("count", "torus:128").out
        and whole in dfes("count", "torus:128", "--full").out
    )


def test_what_was_read_is_reported(dfes):
    done = dfes("count", "-", stdin=b"a b 2\nb c 3\nc a 5\n")
    assert "stdin: edge list, 3 vertices, 3 edges" in done.out and "--weight" in done.err
    assert (
        dfes("count", "-", "--weight", "weight", "--json", stdin=b"a b 2\nb c 3\nc a 5\n").json["order"]
        == "31"
    )


def test_smith(dfes):
    found = dfes("smith", "--matrix", write("m.csv", "2,4,4\n-6,6,12\n"), "--transforms", "--json").json
    left, right = (fmpz_mat(list(map(integers, found[side]))) for side in ("left", "right"))
    assert found["diagonal"] == ["2", "6"]
    assert (left * fmpz_mat([[2, 4, 4], [-6, 6, 12]]) * right).tolist() == [[2, 0, 0], [0, 6, 0]]


def test_harmonic(dfes):
    found = dfes("harmonic", "cycle:4", "--mod", "6" + "0" * 5000, "--json").json
    assert found["size"] == "24" + "0" * 5000 and found["generators"][0]["period"] == "4"
    assert dfes("harmonic", "cycle:4", "--mod", 3, "--function", write("h", "0 1 2 3")).code == 1
    assert (
        dfes(
            "harmonic",
            "cycle:4",
            "--mod",
            4,
            "--function",
            "h",
            "--given",
            write("g", "0 1 0 1") + ":2",
            "--json",
        ).json["depends"]
        is False
    )


def test_atom(dfes):
    found = dfes("atom", "cycle:4", write("a", "5 -1 0 2"), write("b", "2 6 -5 3"), "--json").json
    assert found["same_atom"] and times(RING, integers(found["script"])) == [-3, 7, -5, 1]
    found = dfes("atom", "cycle:4", "a", write("c", "4 0 0 2"), "--json").json
    values = integers(found["invariant"]["values"])
    assert not found["same_atom"] and (values[0] - values[1]) % int(found["invariant"]["modulus"])
    built = dfes("atom", "cycle:4", "--energy", 6, "--label", found["label"][0], "--json").json[
        "configuration"
    ]
    assert dfes("atom", "cycle:4", "a", write("d", json.dumps(built)), "--json").json["same_atom"]
    assert dfes("atom", "cycle:4", "a", "--script", write("u", "1 0 0 0"), "--json").json[
        "configuration"
    ] == ["7", "-2", "0", "1"]


def test_certify_and_check(dfes):
    assert (
        dfes("certify", "torus:3", "-o", "c.json", "--json").json["valid"]
        and dfes("check", "c.json", "--json").json["valid"]
    )
    document = json.loads(Path("c.json").read_text())
    document["generators"].pop()
    done = dfes("check", write("false.json", json.dumps(document)))
    assert done.code == 1 and "not complete" in done.out


def test_verify_leaves_nothing_behind(dfes):
    theorems = dfes("verify", "torus:3", "--examples", 4, "--json").json["theorems"]
    assert (
        len(theorems) == 10
        and all(t["passed"] == t["tried"] > 0 for t in theorems)
        and not list(Path().iterdir())
    )


def test_orbit(dfes):
    np.save("z.npy", heights := [7, 0, -2, 1])
    transient, period, activity, _ = plain_orbit(RING, heights)
    found = dfes("orbit", "cycle:4", "z.npy", "--json").json
    assert (found["transient"], found["period"], found["activity"], found["frozen"]) == (
        transient,
        period,
        str(activity),
        False,
    )
    assert dfes("orbit", "cycle:4", "z.npy", "--thresholds", 9, "--json").json["activity"] == "0/1"
    assert dfes("orbit", "cycle:4", "z.npy", "--max-steps", 1, "--json").json["period"] is None


def test_sweeps_write_their_parameters(dfes):
    arguments = ("halting", "torus:6", "torus:8", "--density", "0.5..1:0.5", "--samples", 50, "--seed", 9)
    found, rows = (
        dfes(*arguments, "--json").json,
        list(csv.DictReader(io.StringIO(dfes(*arguments, "--csv").out))),
    )
    assert found["seed"] == 9 and [row["energy"] for row in found["rows"]] == [18, 36, 32, 64]
    assert [float(row["tau"]) for row in rows] == [row["tau"] for row in found["rows"]]
    assert {(row["seed"], row["ensemble"], row["samples"]) for row in rows} == {("9", "uniform", "50")}


def test_filling_and_crossover(dfes):
    assert dfes("filling", "cycle:4", "--energy", "1..2", "--json").json["filling"][1]["histogram"] == {
        "2": "2",
        "3": "2",
    }
    assert dfes("crossover", "--json").json["density"] == pytest.approx(0.717562, abs=5e-7)


def test_users_text_stays_text(dfes):
    graph = write("g.json", json.dumps(nx.node_link_data(nx.cycle_graph(HOSTILE), edges="links")))
    names = [
        row["vertex"]
        for row in csv.DictReader(io.StringIO(dfes("invariants", graph, "--generators", "--csv").out))
    ]
    assert names == ["'=1+1", "'@x", *HOSTILE[2:]]
    assert r"50\% \& \$a\_b" in dfes("invariants", graph, "--generators", "--latex").out
    assert (
        "\x1b"
        not in dfes(
            "invariants",
            write("e.json", '[["\\u001b[2J", "b"], ["b", "c"], ["c", "\\u001b[2J"]]'),
            "--generators",
        ).out
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(dfes):
    dfes("reproduce", "invariants", "generators", "basins", "--quick", "-o", ".")
    table = Table(["a_b", "n"], [[name, -1] for name in HOSTILE]).latex()
    body = table + r"\input{invariants}\input{generators}\input{basins}"
    write(
        "all.tex", r"\documentclass{article}\usepackage{longtable}\begin{document}" + body + r"\end{document}"
    )
    assert subprocess.run(["pdflatex", "-halt-on-error", "all"], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("invariants klein:3", "known spec"),
        ("invariants torus:10000000", "too large"),
        ("count absent.txt", "no such file"),
        ("count .", "directory"),
        ("count petersen -o nowhere/x.json", "no directory"),
        ("count petersen -o x.csv", "not a table"),
        ("count petersen --method guess", "unknown method"),
        ("count short --format xls", "unknown format"),
        ("invariants petersen --json --csv", "choose one"),
        ("invariants petersen --prime-powers --budget -1", "budget"),
        ("smith", "either a GRAPH"),
        ("smith --matrix ragged", "ragged"),
        ("smith torus:1000 --transforms", "memory"),
        ("harmonic petersen --mod 1", "at least 2"),
        ("harmonic petersen --mod two", "integer"),
        ("atom petersen short", "3 values"),
        ("atom petersen --energy 1 --label 1", "4 invariants"),
        ("atom petersen", "give a CONFIG"),
        ("sink petersen --sink 99", "no vertex"),
        ("preflow petersen short", "15 edges"),
        ("check short", "JSON"),
        ("verify torus:100", "too large"),
        ("orbit petersen --density 1 --draw x.bmp", ".gif"),
        ("halting petersen --density 1 --workers 0", "workers"),
        ("halting petersen --density 1 --seed -1", "seed"),
        ("basins petersen --density 1 --atoms 0", "atoms"),
        ("filling torus:4 --energy 113", "at most 112"),
        ("filling torus:4 --energy 3 --memory lots", "amount of memory"),
        ("survey absent.g6", "no such file"),
        ("survey petersen --samples 3", "random spec"),
        ("survey petersen --summary --primes 4", "not prime"),
        ("reproduce figure9", "nothing named"),
    ],
)
def test_bad_input_exits_2_with_the_cause(dfes, command, cause):
    write("short", "1 2 3")
    write("ragged", "1 2\n3\n")
    done = dfes(*command.split())
    assert (done.code, done.out) == (2, "") and cause in done.err


def test_a_failure_leaves_the_old_output(dfes, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write("out.json", "old")
    monkeypatch.setattr("os.fsync", full_disk)
    assert dfes("count", "petersen", "-o", "out.json").code == 2
    assert Path("out.json").read_text() == "old" and len(list(Path().iterdir())) == 1


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("--version", f"dfes {version('dfes')}\n"),
        ("atom cycle:3 one none", "invariant  energy"),
        ("smith path:1 --transforms --csv", "diagonal,1,1,0\nleft,1,1,1\nright,1,1,1\n"),
        ("survey cycle:3 gnp:3,2", "error: gnp:3,2: the edge probability"),
        ("survey cycle:3..5 path:2 --gonality --summary --csv", "gonality,graphs\n1,1\n2,3\n"),
        ("filling torus:3 --energy 16", "more; --full, --csv or --json shows all"),
    ],
)
def test_rarer_output(dfes, command, shown):
    write("one", "1 0 0"), write("none", "0 0 0")
    assert shown in dfes(*command.split()).out
