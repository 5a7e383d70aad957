"""Digraphs are read from every source, and refused by all that has not asked for them."""

import inspect
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import typer
from oracles import ROOT, write
from scipy.sparse import csr_array

import dfes as library
from dfes import InputError, load_graph
from dfes_cli.app import build

pytestmark = pytest.mark.filterwarnings("ignore::dfes_core.errors.Notice")

ARCS = [(1, 2), (2, 3), (3, 1), (3, 2), (3, 4), (4, 1), (4, 4)]
MATRIX = nx.to_numpy_array(nx.DiGraph(ARCS), dtype=int)
TAKING_DIGRAPHS = {
    *(
        "invariants",
        "complexity",
        "log_complexity",
        "stabilize",
        "avalanche",
        "recurrent",
        "superstable",
        "identity",
    ),
    *("is_recurrent", "draw", "load_configuration", "critical_group"),
    *("recurrents", "superstables", "isoinvariant", "Sandpile"),
}
PUBLIC = {name: getattr(library, name) for name in library.__all__}
TAKING_A_GRAPH = [
    name
    for name, value in PUBLIC.items()
    if (inspect.isfunction(value) or name == "Sandpile") and "graph" in inspect.signature(value).parameters
]
COMMANDS = typer.main.get_command(build()).commands
ARGUMENTS = {"modulus": 3, "energy": 2, "density": 1, "samples": 2, "atoms": 1, "count": 1, "steps": 4}


def lines(template, arcs=ARCS):
    return "".join(template.format(*arc) + "\n" for arc in arcs)


def adjacency(graph):
    return nx.to_numpy_array(graph.to_networkx(), dtype=int).tolist()


FILES = {
    "a.txt": lines("{} {}"),
    "a.csv": "target,source\n" + lines("{1},{0}"),
    "arrows.txt": lines("{} -> {}"),
    "a.dot": "digraph {" + lines("{} -> {};") + "}",
    "a.net": "*Vertices 4\n*Arcs\n" + lines("{} {}"),
    "mixed.net": "*Vertices 4\n*Arcs\n1 2\n3 1\n3 4\n4 1\n*Edges\n2 3\n4 4\n",
    "a.gr": "p sp 4 7\n" + lines("a {} {}"),
    "out.a": "% asym unweighted\n" + lines("{} {}"),
    "a.mtx": "%%MatrixMarket matrix coordinate pattern general\n4 4 7\n" + lines("{} {}"),
    "a.gml": "\n".join(nx.generate_gml(nx.DiGraph(ARCS))),
    "a.graphml": "\n".join(nx.generate_graphml(nx.DiGraph(ARCS))),
    "lists.txt": "1: 2\n2: 3\n3: 1 2 4\n4: 1 4\n",
    "dict.txt": "{1: [2], 2: [3], 3: [1, 2, 4], 4: [1, 4]}",
    "pairs.txt": str(ARCS),
    "matrix.txt": lines("{} {} {} {}", MATRIX),
    "a.d6": "&COlc\n",  # 010000 101101 100100
}


@pytest.mark.parametrize("name", FILES)
def test_files_of_arcs(name):
    assert adjacency(load_graph(write(name, FILES[name]), directed=True)) == MATRIX.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "1 -- 2\n2 -- 3\n",
        "{1 <-> 2, 2 <-> 3}",
        "Graph([(1, 2), (2, 3)])",
        "graph {1 -- 2 -- 3}",
        "*Vertices 3\n*Edges\n1 2\n2 3\n",
        "p edge 3 2\ne 1 2\ne 2 3\n",
        "p edge 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        "% sym unweighted\n1 2\n2 3\n",
        "Bg\n",
    ],
)
def test_files_of_edges_give_an_arc_each_way(text):
    assert adjacency(load_graph(write("a.txt", text), directed=True)) == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]


def test_objects_and_options():
    for source in (nx.DiGraph(ARCS), nx.MultiDiGraph(ARCS), MATRIX, csr_array(MATRIX)):
        assert adjacency(load_graph(source, directed=True)) == MATRIX.tolist()
        with pytest.raises(InputError, match=r"--undirected.*--directed"):
            load_graph(source)
    doubled = load_graph(nx.MultiDiGraph([*ARCS, *ARCS, (8, 9)]), directed=True, largest_component=True)
    assert adjacency(doubled) == (2 * MATRIX).tolist()
    assert adjacency(load_graph(doubled, simple=True)) == MATRIX.tolist()
    assert adjacency(load_graph(doubled, undirected=True)) == adjacency(
        load_graph(2 * MATRIX, undirected=True)
    )
    with pytest.raises(InputError, match="choose one"):
        load_graph(MATRIX, directed=True, undirected=True)
    with pytest.raises(InputError, match="--format adjacency"):
        load_graph(write("square.txt", "1 2 1\n2 3 1\n3 1 2\n"), directed=True)


@pytest.mark.parametrize("name", TAKING_A_GRAPH)
def test_every_function_takes_a_digraph_or_refuses_it_by_name(name):
    given = ARGUMENTS | {"path": write("z.txt", "1 1 1 1")} if name == "load_configuration" else ARGUMENTS
    arguments = {
        key: given.get(key, [1, 1, 1, 1])
        for key, parameter in inspect.signature(PUBLIC[name]).parameters.items()
        if key != "options" and parameter.default is parameter.empty
    }
    if name in ("virtual_share", "filling", "random_states", "basins", "halting", "staircase", "activity"):
        arguments["energy"] = 2
    if name == "rank":
        arguments["z"] = [1, 1, 1, 1]
    for reading in ({"graph": MATRIX, "directed": True}, {"graph": load_graph(MATRIX, directed=True)}):
        if name in TAKING_DIGRAPHS:
            PUBLIC[name](**arguments | reading)
        else:
            with pytest.raises(InputError, match=f"`{name}` needs an undirected graph"):
                PUBLIC[name](**arguments | reading)


def test_what_else_refuses_a_digraph():
    group = library.invariants(MATRIX, directed=True)
    for refused in (
        lambda: group.pairing([0] * 4, [0] * 4),
        lambda: library.certify(group),
        lambda: library.complexity(group.graph, method="spectrum"),
        lambda: library.survey([MATRIX], directed=True),
        *(
            lambda part=part: getattr(group.graph, part)
            for part in ("edges", "adjacency", "laplacian", "genus")
        ),
    ):
        with pytest.raises(InputError, match="digraph"):
            refused()
    (row,) = library.survey([group.graph], runner=library.Runner(workers=1))
    assert "digraph" in row.error


def test_the_library_reads_with_the_loader_that_refuses_digraphs():
    """The public `load_graph` lets them through, so it is for users and for drawing."""
    sources = (path for part in ("dfes_*", "proofs_check") for path in ROOT.glob(f"{part}/**/*.py"))
    public = re.compile(r"from dfes_algebra import (\([^)]*|.*)\bload_graph\b|algebra\.load_graph")
    assert [path for path in sources if public.search(path.read_text())] == []


@pytest.mark.parametrize(
    "name",
    [name for name, command in COMMANDS.items() if any("--directed" in p.opts for p in command.params)],
)
def test_every_command_takes_a_digraph_or_refuses_it_by_name(dfes, name):
    arguments = [write("arcs.txt", FILES["a.txt"]), "--directed"]
    for parameter in COMMANDS[name].params[1:]:
        if parameter.required:
            flag = parameter.opts[0]
            arguments += [flag, 2] if flag.startswith("--") else ["z.txt"]
    config = [write("z.txt", "1 1 1 1")]
    needs = {"harmonic": ["--mod", 2], "filling": ["--energy", 2], "atom": config, "orbit": config}
    arguments += needs.get(name, [])
    done = dfes(name, *arguments)
    if name in ("invariants", "count", "smith", "sink", "identity", "orbit"):
        assert done.code == 0 and "4 vertices, 7 arcs" in done.out
    else:
        assert done.code == 2 and f"`dfes {name}` needs an undirected graph" in " ".join(done.err.split())


def test_commands_at_a_sink(dfes):
    """Vertex 3 has three arcs. Two lead on to 1, and all three to 2."""
    arguments = [write("arcs.txt", FILES["a.txt"]), "--directed", "--json"]
    assert dfes("count", *arguments, "--method", "all").json["methods"] == {"determinant": "2", "smith": "2"}
    found = dfes("invariants", *arguments, "--sink", 2, "--generators", "--prime-powers").json
    assert (found["sink"], found["invariant_factors"]) == (2, ["3"])
    assert dfes("smith", *arguments, "--sink", 2).json["diagonal"] == ["1", "1", "3"]
    found = dfes("sink", *arguments, "--sink", 2, "--pile", 7, "--at", 3, "--draw", "pile.png").json
    assert found["stable"] == [*"0511"] and Path("pile.png").exists()
    assert dfes("sink", *arguments, write("z.txt", "0 0 2 1")).json["is_recurrent"]


def test_arcs_are_drawn_as_arrows():
    axes = library.draw(MATRIX, np.arange(4), directed=True).axes[0]
    assert len(axes.patches) == 6 and len(axes.lines) == 1
