from pathlib import Path

import pytest
from oracles import write
from PIL import Image


@pytest.mark.parametrize("spec", ["torus:3", "cycle:500"])
def test_orbit_pictures(dfes, spec):
    arguments = ("orbit", spec, "--density", 1.6, "--max-steps", 2, "--json")
    found = dfes(*arguments, "--draw", "a.gif", "--plot", "a.png").json
    dfes(*arguments, "--draw", "b.png")
    with Image.open("a.gif") as film:
        assert film.n_frames == 1 + (found["transient"] + found["period"] if found["resolved"] else 2)
    assert all(Path(name).read_bytes().startswith(b"\x89PNG") for name in ("a.png", "b.png"))


@pytest.mark.parametrize(
    "command",
    [
        "halting --density 0,3 --samples 1",
        "staircase --density 1..2:0.5 --max-steps 1",
        "basins --density 1.5 --atoms 2",
        "filling --energy 0",
        "filling --energy 0..2",
        "filling --estimate --energy 0..3",
    ],
)
@pytest.mark.slow
def test_plots_take_any_name_and_degenerate_data(dfes, command):
    assert dfes(*command.split(), write(r"_a$\bad{$.txt", "0 1\n1 2\n2 0"), "--plot", "p.svg").code == 0
    assert r"_a$\bad{$.txt" in Path("p.svg").read_text()
