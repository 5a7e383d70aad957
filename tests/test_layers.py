import ast

import pytest
from oracles import ROOT

LAYERS = ["dfes_algebra", "dfes_dynamics", "proofs_check", "dfes_cli"]


def imports(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.split(".")[0]


@pytest.mark.parametrize("package", LAYERS[:-1])
def test_imports_point_one_way_and_only_the_cli_draws(package):
    found = set(imports(package))
    assert "flint" in found
    assert not found & {*LAYERS[LAYERS.index(package) + 1 :], "matplotlib", "rich", "typer", "pickle"}
