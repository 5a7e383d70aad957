import json

import networkx as nx
import pytest
from oracles import write

from dfes import InputError, complexity

DIAMOND = nx.diamond_graph()  # 8 spanning trees


@pytest.mark.parametrize(
    "text",
    [
        "G := Graph< 4 | {1,2}, {1,3}, {2,3},\n {2,4}, {3,4} >;",
        "Graph<4 | { {1,2}, {1,3}, {2,3}, {2,4}, {3,4} }>",
        "Graph< 4 | [ {2,3}, {1,3,4}, {1,2,4}, {2,3} ] >;",
        repr(DIAMOND.adj),
        json.dumps(nx.adjacency_data(DIAMOND)),
    ],
)
def test_graphs_from_magma_and_networkx(text):
    assert complexity(write("pasted.txt", text)) == 8


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Graph< 4 | {1,2}, {2,3} >", "disconnected"),
        ("Graph< 900000000 | {1,2} >", "declares"),
        ("é a\na b\n".encode() + "b é\n".encode("cp1252"), "line 3: this line is not UTF-8"),
    ],
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        complexity(write("pasted.txt", content))
