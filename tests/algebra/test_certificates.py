import ast
import copy
import json
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import multigraphs, write

from dfes_algebra import InputError, certify, check_certificate, checker

GOOD = certify("torus:4")


@given(multigraphs(most=10, extra=16))
def test_true_certificates_pass(graph):
    assert check_certificate(json.loads(json.dumps(certify(graph))))


def drop(document, index):
    """Remove a generator, and cover the traces."""
    document["order"] = str(int(document["order"]) // int(document["generators"].pop(index)["modulus"]))
    document["invariant_factors"].pop(index)


def halve(document):
    document["generators"][-1]["modulus"] = document["invariant_factors"][-1] = "48"
    document["order"] = str(int(document["order"]) // 2)


def replace(path, value):
    def change(document):
        for key in path[:-1]:
            document = document[key]
        document[path[-1]] = value

    return change


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (replace(["generators", 3, "values", 5], "1000001"), "not harmonic"),
        (replace(["generators", 6, "modulus"], "192"), "not harmonic"),
        (replace(["generators", 0, "modulus"], "1"), "below 2"),
        (replace(["generators", 1], GOOD["generators"][0]), "independence"),
        (replace(["generators", 1, "values"], ["0"] * 16), "independence"),
        (replace(["generators", 1, "values"], ["0"] * 15), "15 values"),
        (replace(["generators", 1, "dual"], [[3, "1"]]), "energy 0"),
        (replace(["generators", 1, "dual"], [[-1, "1"], [0, "-1"]]), "does not exist"),
        (replace(["graph", "edges", 0, 2], "2"), "not harmonic"),
        (replace(["graph", "edges", 0, 2], "97"), "not complete"),
        (replace(["graph", "edges", 0, 2], "-95"), "count below 1"),
        (replace(["order"], "42467329"), "stated order"),
        (replace(["invariant_factors", 0], "4"), "stated invariant factors"),
        (lambda document: drop(document, 0), "not complete"),
        (halve, "not complete"),
    ],
)
def test_false_claims_fail(change, reason):
    change(document := copy.deepcopy(GOOD))
    verdict = check_certificate(document)
    assert not verdict and reason in verdict.reason


@given(multigraphs(most=9, extra=14), st.data())
def test_no_generator_can_be_dropped(graph, data):
    if (document := certify(graph))["generators"]:
        drop(document, data.draw(st.integers(0, len(document["generators"]) - 1)))
        assert "not complete" in check_certificate(document).reason


def test_a_disconnected_graph_proves_nothing():
    document = certify("path:4")
    document["graph"]["edges"].pop(1)
    assert "disconnected" in check_certificate(document).reason


@pytest.mark.parametrize(
    "change",
    [
        replace(["version"], 2),
        replace(["format"], "x"),
        replace(["order"], 1.5),
        replace(["generators", 0], {}),
        replace(["graph"], []),
    ],
)
def test_malformed_documents(change):
    change(document := copy.deepcopy(GOOD))
    with pytest.raises(InputError, match="not a readable certificate"):
        check_certificate(document)


def test_a_truncated_file():
    with pytest.raises(InputError, match=r"cut\.json, line 1: the JSON is truncated"):
        check_certificate(write("cut.json", json.dumps(GOOD)[:300]))


def test_the_checker_shares_nothing_with_the_solver():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text())))
    imported = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    imported += ["." * node.level + (node.module or "") for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {name.split(".")[0] for name in imported} <= sys.stdlib_module_names
