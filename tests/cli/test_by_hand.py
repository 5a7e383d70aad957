"""Heights typed in place, the dollar game and the field's words, from the shell."""

import re
from pathlib import Path

import pytest
from oracles import write

from dfes import Divisor

FRIENDS = "Ann Bob\nBob Cy\nCy Ann\nCy Di\n"


def heights(dfes, graph, text):
    """As they were read: no site of these can topple."""
    return list(map(int, dfes("orbit", graph, text, "--thresholds", 10**50, "--json").json["state"]))


@pytest.mark.parametrize(
    ("graph", "text", "wanted"),
    [
        ("cycle:4", "2,-1,0,1", [2, -1, 0, 1]),
        ("cycle:4", "-2, −1, 0, +1", [-2, -1, 0, 1]),
        ("cycle:4", "-2 1 0 1", [-2, 1, 0, 1]),
        ("path:2", "0,100", [0, 100]),
        ("path:2", f"{10**40},0", [10**40, 0]),
        ("path:1", "7", [7]),
        ("cycle:4", "3=5,1=-1", [0, -1, 0, 5]),
        ("cycle:4", "[1, 2, 3, 4]", [1, 2, 3, 4]),
        ("cycle:4", "(1, 2, 3, 4)", [1, 2, 3, 4]),
        ("cycle:4", "{2: 5}", [0, 0, 5, 0]),
        ("grid:2x3", "1,2,3;4,5,6", [1, 2, 3, 4, 5, 6]),
        ("grid:2x3", "0,1=4,(1,2)=-7", [0, 4, 0, 0, 0, -7]),
        ("box:2", "1,2;3,4", [0, 1, 2, 3, 4]),
        ("friends", "Cy=2, Ann = -1", [-1, 0, 2, 0]),
    ],
)
def test_heights_typed_in_place(dfes, graph, text, wanted):
    write("friends", FRIENDS)
    assert heights(dfes, graph, text) == wanted


def test_a_file_of_that_name_comes_first(dfes):
    assert heights(dfes, "path:2", write("1,2", "5 6")) == [5, 6]
    assert heights(dfes, "path:2", write("L=2", "7 8")) == [7, 8]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2", "has 2 values"),
        ("1,,2,3", "must be an integer, not ''"),
        ("1.5,0,0,0", "not '1.5'"),
        ("1,2;3", "ragged"),
        ("1,x,2,3", "no such file, and no heights"),
        ("a=1", "no vertex 'a'"),
        ("1=1,1=2", "two heights"),
        ("1=1,2=", "expected vertex=height"),
        ("L=8.txt", "no such file"),
    ],
)
def test_bad_heights(dfes, text, cause):
    done = dfes("rank", "cycle:4", text)
    assert done.code == 2 and cause in done.err


def test_other_typed_values(dfes):
    for matrix in ("-2,4;6,8", "[[-2, 4], [6, 8]]"):
        assert dfes("smith", "--matrix", matrix, "--json").json["diagonal"] == ["2", "20"]
    assert dfes("preflow", "cycle:3", "-1,1,-1", "--json").json["is_flow"]
    moved = dfes("atom", "cycle:3", "-1,0,0", "--script", "-1,0,0", "--json").json
    assert moved["configuration"] == ["-3", "1", "1"]


def test_the_dollar_game_and_burning(dfes):
    """Di borrows three times, and leaves Cy owing one; then Cy borrows."""
    arguments = [write("friends", FRIENDS), "Ann=2,Bob=1,Di=-2"]
    found = dfes("divisor", *arguments, "--burn", "Di", "--draw", "fire.png", "--json").json
    assert found["winnable"] and found["winning_moves"] == [["Cy", "-1"], ["Di", "-3"]]
    assert found["after_the_moves"] == [*"1000"] and Path("fire.png").exists()
    assert (found["burning"], found["unburnt"], found["is_reduced"]) == (
        [["Di"], ["Cy"]],
        ["Ann", "Bob"],
        False,
    )
    assert found["reduced"] == [*"1000"]
    text = dfes("divisor", *arguments, "--no-rank").out
    assert "Cy borrows, Di borrows 3 times" in text and "Ann Bob Cy Di" in text and "rank" not in text
    lost = dfes("divisor", "cycle:4", "1,-1,0,0", "--json").json
    assert (lost["winnable"], lost["winning_moves"]) == (False, None)


@pytest.mark.parametrize("heights", ["3,-2,-1,3", "-1,-1,-1,-1", "0,5,-7,1", "0,-4,1,2", "9,0,0,0"])
@pytest.mark.parametrize("sink", range(4))
def test_debtors_borrow_before_the_burning(dfes, heights, sink):
    given = list(map(int, heights.split(",")))
    chips = given.copy()
    while debtors := [vertex for vertex in range(4) if vertex != sink and chips[vertex] < 0]:
        chips = [had + (3 if vertex == debtors[0] else -1) for vertex, had in enumerate(chips)]
    found = dfes("divisor", "complete:4", heights, "--burn", sink, "--no-rank", "--json").json
    assert found.get("after_borrowing") == (None if chips == given else list(map(str, chips)))
    assert found["unburnt"] == Divisor("complete:4", chips).burning(sink).unburnt
    reduced = list(Divisor("complete:4", given).reduced(sink))
    assert found["reduced"] == list(map(str, reduced))
    assert found["is_reduced"] == (reduced == given)
    assert found["sink"] == sink


def test_identity_and_rank(dfes):
    found = dfes("identity", "complete:4", "--sink", 3, "--draw", "e.png", "--json").json
    assert (found["format"], found["identity"]) == ("dfes-identity", ["2", "2", "2", "-6"])
    assert Path("e.png").exists()
    found = dfes("rank", "complete:4", "0=3", "--json").json
    assert (found["format"], found["degree"], found["genus"], found["rank"]) == ("dfes-rank", 3, 3, 1)


def test_an_avalanche_step_by_step(dfes):
    done = dfes("orbit", "box:3", "1,1=16", "--sink", 0, "--draw", "s.png", "--plot", "a.png", "--json")
    assert done.json["state"] == [*"4212101212"] and not done.err
    assert "--sink 0" in dfes("orbit", "box:3", "1,1=16").err
    arcs = write("arcs", "0 1\n1 2\n2 0\n")
    assert (
        dfes("orbit", arcs, "1,0,0", "--directed", "--draw", "s.png", "--plot", "a.png", "--json").json[
            "period"
        ]
        == 3
    )


@pytest.mark.parametrize(("guess", "name"), [("group", "invariants"), ("spanning_trees", "count")])
def test_a_guess_gets_the_right_command(dfes, guess, name):
    done = dfes(guess, "petersen")
    assert done.code == 2 and f"dfes {name} GRAPH" in done.err


@pytest.mark.parametrize(
    "line", ["invariants petersen", "count petersen", "count petersen --log", "filling cycle:3 --energy 1"]
)
def test_atoms_are_also_called_spanning_trees(dfes, line):
    assert re.search("atoms.*spanning trees", dfes(*line.split()).out)


def test_a_survey_for_a_paper(dfes):

    lines = dfes("survey", "wheel:4..5", "no_such%.txt", "--latex", "--gonality").out.splitlines()
    assert lines[5:7] == [
        r"wheel:4 & $5$ & $8$ & $45$ & $\mathbb{Z}_{3} \times \mathbb{Z}_{15}$ & $3$ \\",
        r"wheel:5 & $6$ & $10$ & $121$ & $\mathbb{Z}_{11}^{2}$ & $4$ \\",
    ]
    assert lines[7].startswith(r"no\_such\%.txt & -- & -- & -- & error: no\_such\%")
    assert dfes("survey", "path:3", "-o", "t.tex").code == 0 and "$1$ & $0$" in Path("t.tex").read_text()


def test_text_leaves_out_what_would_say_nothing(dfes):
    assert "128×128 cells" in (disc := dfes("identity", "disc:128").out) and ". . ." not in disc
    distinct = ("survey", "gnp:16,0.5", "--samples", 30, "--summary", "--workers", 1)
    assert "Z" not in dfes(*distinct).out and "Z" in dfes(*distinct, "--full").out
