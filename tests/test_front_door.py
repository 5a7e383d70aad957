"""`import dfes`, results as tables, and the terminal at 80 columns."""

import inspect
import subprocess
import sys
from math import gcd

import networkx as nx
import pytest
from oracles import laplacian, reference, sympy_factors

import dfes as library
import dfes_algebra
import dfes_dynamics
import proofs_check
from dfes import InputError, SurveySummary, filling, halting, invariants, smith_form, survey

RELEASED = {
    dfes_algebra: "C_TH AtomComparison CriticalGroup Dependence Graph HarmonicFunction HarmonicModule "
    "InputError Notice Preflows PrimaryDecomposition PrimePower SmithForm Verdict certify "
    "check_certificate complexity harmonic_function harmonic_module has_nonnegative identity invariants "
    "is_harmonic is_recurrent isoinvariant load_configuration load_graph load_matrix "
    "preflows recurrent same_atom smith_form stabilize superstable",
    dfes_dynamics: "Crossover Filling Orbit Runner Sandpile SurveyRow SurveySummary Sweep atom_states basins "
    "configuration_count crossover entropy filling halting random_states staircase survey virtual_share",
    proofs_check: "Outcome verify",
}


@pytest.mark.parametrize("package", RELEASED)
def test_every_name_is_in_its_package_and_at_the_front_door(package):
    assert set(RELEASED[package].split()) <= set(package.__all__) <= set(library.__all__)
    assert all(getattr(library, name) is getattr(package, name) for name in package.__all__)


def test_importing_loads_nothing_until_it_is_used():
    script = "import sys, dfes; print('numpy' in sys.modules);"
    script += "dfes.invariants; print('dfes_dynamics' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"False", b"False"]


@pytest.mark.parametrize(
    "name", [name for name in library.__all__ if inspect.isfunction(getattr(library, name))]
)
def test_docstrings_give_every_parameter(name):
    function = getattr(library, name)
    described = inspect.getdoc(function).partition("Parameters\n")[2]
    heads = " ".join(line.partition(" : ")[0] for line in described.splitlines() if line[:1].strip())
    assert set(inspect.signature(function).parameters) <= set(heads.replace("*", "").replace(",", "").split())


@pytest.mark.parametrize("spec", ["torus:12", "torus:16", "petersen"])
@pytest.mark.parametrize("prime", [2, 3, 5, 7, 2**61 - 1])
def test_sylow_subgroups(spec, prime):
    factors = map(int, reference("invariant-factors.json")[spec])  # PARI's
    powers = tuple(power for factor in factors if (power := gcd(factor, prime**200)) > 1)
    fresh, solved = invariants(spec), invariants(spec)
    assert solved.invariant_factors
    assert (
        (fresh.sylow(prime), fresh.p_rank(prime))
        == (solved.sylow(prime), solved.p_rank(prime))
        == (powers, len(powers))
    )


def test_sylow_of_a_high_power_and_of_a_composite():
    group = invariants(nx.Graph([(0, 1, {"w": 3 * 2**100})]), weight="w")
    assert group.sylow(2) == (2**100,)
    with pytest.raises(InputError, match="6 is not prime"):
        group.p_rank(6)


@pytest.mark.parametrize(
    ("kind", "diagonal", "off"), [("laplacian", 1, 1), ("adjacency", 0, -1), ("signless", 1, -1)]
)
def test_smith_forms_of_a_disconnected_graph(dfes, kind, diagonal, off):
    graph = nx.disjoint_union_all([nx.cycle_graph(6), nx.empty_graph(2), nx.petersen_graph()])
    rows = [
        [x * (diagonal if i == j else off) for j, x in enumerate(row)]
        for i, row in enumerate(laplacian(graph))
    ]
    form = smith_form(graph, kind=kind)
    assert tuple(d for d in form.diagonal if d > 1) == sympy_factors(rows)
    middle, left, right = form.to_numpy()
    assert (left @ rows @ right == middle).all()
    flags = [] if kind == "laplacian" else [f"--{kind}"]
    done = dfes("smith", "-", "--json", *flags, stdin=nx.to_graph6_bytes(graph))
    assert tuple(map(int, done.json["diagonal"])) == form.diagonal and "4 components" in done.err


def test_a_loop_is_not_dropped_from_an_adjacency_matrix():
    with pytest.raises(InputError, match="1 loop"):
        smith_form(nx.Graph([(0, 1), (1, 1)]), kind="adjacency")


def test_results_as_data_frames_and_html():
    graph = nx.cycle_graph(4)
    graph.name = "<b>"
    sweep = halting(graph, "0,0.5", samples=5)
    assert sweep.to_pandas()["energy"].tolist() == [0, 2] and "<td>&lt;b&gt;</td>" in sweep._repr_html_()
    fillings = filling("cycle:4", "1..2")
    assert fillings.to_pandas()["configurations"].tolist() == [4, 10]
    assert (
        fillings[1].to_pandas().values.tolist() == [[2, 2], [3, 2]]
        and "<th>atoms</th>" in fillings[1]._repr_html_()
    )
    orders = survey(["complete:18", "complete:0"]).to_pandas()["order"]
    assert orders[0] == 18**16 and orders.isna().tolist() == [False, True]
    assert SurveySummary.of(survey(["cycle:3", "complete:3"])).to_pandas()["graphs"].tolist() == [2]
    assert invariants("petersen").prime_powers().to_pandas()["count"].tolist() == [4, 3]


@pytest.mark.parametrize(
    "command",
    [
        "--help",
        "staircase torus:8 torus:12 --density 2.2,2.3 --samples 20",
        "halting torus:8 torus:12 --density 1,2.2 --samples 50 --full",
        "filling torus:3 --energy 3..5",
        "verify petersen --examples 1",
        "invariants torus:20 --generators --prime-powers",
        "survey torus:2..14",
        "survey torus:2..14 --summary",
        "smith torus:12",
    ],
)
def test_output_fits_80_columns(dfes, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "80")
    done = dfes(*command.split())
    assert done.code == 0 and max(map(len, done.out.splitlines())) <= 80


def test_help_is_grouped_and_whole(dfes):
    text = dfes("--help").out
    assert "The critical group:" in text and "Dynamics:" in text and "...\n" not in text.partition("\n")[2]
    assert "Usage: dfes atom [OPTIONS] GRAPH [CONFIG] [OTHER]" in dfes("atom", "--help").out


@pytest.mark.parametrize(
    ("guess", "name"),
    [("jacobian", "critical_group"), ("sandpile_group", "critical_group"), ("spanning_trees", "complexity")],
)
def test_a_guess_gets_the_right_name(guess, name):
    with pytest.raises(AttributeError, match=rf"Use dfes.{name}\("):
        getattr(library, guess)
    with pytest.raises(ImportError, match=rf"Use dfes.{name}\("):
        __import__("dfes", fromlist=[guess])
    assert not hasattr(library, guess) and library.critical_group is invariants


def test_all_advice_on_names_runs():
    given = {"graph": "cycle:3", "heights": [1, 0, 0], "matrix": [[2]], "vertex": 0, "q": 0, "a": {}, "b": {}}
    for advice in library._KNOWN_AS.values():
        assert eval("dfes." + advice.split(", the ")[0], {"dfes": library, **given}) is not None
