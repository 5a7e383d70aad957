import gzip
import io
import json
from contextlib import suppress

import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from mutants import mutations
from oracles import laplacian, multigraphs, write

from dfes_algebra import InputError, certify, check_certificate, load_configuration, load_graph, load_matrix


def dumped(save):
    def dump(graph):
        save(buffer := io.BytesIO(), graph)
        return buffer.getvalue()

    return dump


def adjacency(graph):
    return nx.to_numpy_array(graph, dtype=int)


def named_matrix(graph):
    lines = [["", *graph], *([vertex, *row] for vertex, row in zip(graph, adjacency(graph)))]
    return "\n".join(",".join(map(str, line)) for line in lines)


def dimacs(graph):
    return f"c a graph\np edge {len(graph)} {graph.size()}\n" + "".join(
        f"e {u + 1} {v + 1}\n" for u, v in graph.edges()
    )


WRITERS = {
    "edge list": lambda g: "u v\n" + "\n".join(nx.generate_edgelist(g)),
    "csv": lambda g: "Source,Target\n" + "\n".join(nx.generate_edgelist(g, ",", data=False)),
    "adjacency": dumped(lambda f, g: np.savetxt(f, adjacency(g))),
    "laplacian": dumped(lambda f, g: np.savetxt(f, laplacian(g), "%d", ";")),
    "named matrix": named_matrix,
    "printed matrix": lambda g: str(adjacency(g)),
    "json matrix": lambda g: json.dumps(adjacency(g).tolist()),
    "npy": dumped(lambda f, g: np.save(f, adjacency(g))),
    "mtx": dumped(lambda f, g: scipy.io.mmwrite(f, nx.laplacian_matrix(g))),
    "mtx array": dumped(lambda f, g: scipy.io.mmwrite(f, adjacency(g) * 1.0)),
    "graph6": nx.to_graph6_bytes,
    "sparse6": lambda g: nx.to_sparse6_bytes(g, header=False),
    "graphml": lambda g: "\n".join(nx.generate_graphml(g)),
    "gml": lambda g: "\n".join(nx.generate_gml(g)),
    "pajek": lambda g: "\n".join(nx.generate_pajek(g)),
    "dimacs": dimacs,
    "node-link": lambda g: json.dumps(nx.node_link_data(g, edges="links")),
}


def encoded(kind, graph):
    content = WRITERS[kind](graph)
    return content.encode() if isinstance(content, str) else content


@pytest.mark.parametrize("kind", WRITERS)
@given(graph=multigraphs(least=4, most=17), zipped=st.booleans())
def test_every_format_is_detected_and_read_back(kind, graph, zipped):
    ordered = nx.empty_graph(len(graph), nx.Graph if kind == "graph6" else nx.MultiGraph)
    ordered.add_edges_from(graph.edges())
    data = encoded(kind, ordered)
    assert laplacian(
        load_graph(write("graph", gzip.compress(data) if zipped else data)).to_networkx()
    ) == laplacian(ordered)


@pytest.mark.parametrize("kind", [kind for kind in WRITERS if kind != "npy"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_every_text_format_in_every_encoding(kind, encoding):
    text = encoded(kind, graph := nx.petersen_graph()).decode().replace("\n", "\r\n")
    assert laplacian(load_graph(write("graph", text.encode(encoding))).to_networkx()) == laplacian(graph)


@pytest.mark.parametrize("size", [2, 4, 8, 16, 63, 70, 300])
def test_graph6_sizes_and_padding(size):
    graph = nx.path_graph(size)
    for data in (nx.to_graph6_bytes(graph), nx.to_sparse6_bytes(graph)):
        assert laplacian(load_graph(write("graph", data)).to_networkx()) == laplacian(graph)


def assert_survives(read, data, count=300):
    answers = 0
    for changed in (data, *mutations(data, count)):
        with suppress(InputError):
            read(write("mutant", changed))
            answers += 1
    assert 0 < answers <= count


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.slow
def test_mutated_graphs_give_an_answer_or_a_clean_error(kind):
    data = encoded(kind, nx.wheel_graph(5))
    assert_survives(load_graph, data)
    assert_survives(load_graph, gzip.compress(data, mtime=0), 30)


@pytest.mark.parametrize(
    "kind", ["adjacency", "named matrix", "json matrix", "npy", "mtx", "mtx array", "printed matrix"]
)
@pytest.mark.slow
def test_mutated_matrices_and_configurations(kind):
    assert_survives(load_matrix, data := encoded(kind, nx.wheel_graph(4)))
    if "mtx" not in kind:
        assert_survives(lambda path: load_configuration(path, "torus:4"), data)


@pytest.mark.slow
def test_mutated_vertex_heights_and_certificates():
    assert_survives(lambda path: load_configuration(path, "cycle:3"), b"vertex,height\n0,1\n2,5\n1,-3\n")
    assert_survives(check_certificate, json.dumps(certify("complete:4")).encode(), 1000)
