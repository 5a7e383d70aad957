import json
from pathlib import Path

import pytest
from oracles import write


def facts(dfes, *arguments):
    return json.loads(dfes("sink", *arguments, "--json").out)


def test_a_pile(dfes):
    found = facts(dfes, "box:3", "--pile", 16, "--draw", "pile.png")
    assert found["stable"] == [*"4212101212"] and found["odometer"] == [*"0010151010"]
    assert (found["at"], found["size"], found["area"]) == (5, "9", 5)
    assert Path("pile.png").read_bytes().startswith(b"\x89PNG")
    assert facts(dfes, "box:3", "--pile", 4, "--at", "0,2")["stable"] == [*"2010001000"]
    assert sum(map(int, facts(dfes, "box:3", "--pile", 10**30)["stable"])) == 10**30


def test_sets_of_sinks_and_names_with_commas(dfes):
    write("path.csv", 'source,target\n"a,b",c\nc,d\nd,e\ne,f\n')
    assert facts(dfes, "path.csv", "--sink", "a,b")["sink"] == "a,b"
    found = facts(dfes, "path.csv", "--sink", "a,b", "--sink", "f", "--pile", 4)
    assert (found["sink"], found["at"], found["stable"]) == (["a,b", "f"], "d", [*"11011"])


@pytest.mark.parametrize(("heights", "expected"), [("1 0 -1 0", False), ("2 0 -1 0", True)])
def test_nonnegativity_does_not_depend_on_the_sinks(dfes, heights, expected):
    write("z.txt", heights)
    for sinks in (["--sink", 1], ["--sink", 0, "--sink", 2]):
        assert facts(dfes, "cycle:4", "z.txt", *sinks)["has_nonnegative"] is expected


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("z.txt --pile 3", "not both"),
        ("--at 1", "needs --pile"),
        ("--pile -1", "negative"),
        ("--pile 5 --at 0", "is a sink"),
        ("--pile 5 --at 3,3", "no vertex"),
        ("--draw identity.txt", "must end in"),
    ],
)
def test_refusals(dfes, arguments, cause):
    done = dfes("sink", "box:3", *arguments.split())
    assert done.code and cause in done.err
