"""Every keyword of every public function has an effect or is refused."""

import dataclasses
import inspect
import io
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from oracles import write
from readings import HARD, KITE, READINGS, write_needing

import dfes

PUBLIC = {name: getattr(dfes, name) for name in dfes.__all__}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value) or name == "Sandpile"}
REQUIRED = {
    **{"graph": "g", "source": "g", "sources": "g", "matrix": "g", "path": "z", "density": 1.25, "energy": 2},
    **{"configuration": [1, 4, 0, 1], "other": [2, 0, 0, 4], "script": [1, 0, 0, 2], "z": [1, 2, 0, 1]},
    **{"subject": "g", "mask": [[1, 1], [1, 0]], "grains": 9},
    **{"values": [0, 1, 0, 1], "modulus": 2, "tree": [(0, 1), (1, 2), (2, 3)], "certificate": "c.json"},
}
QUICK = {"samples": 20, "atoms": 3, "states": 3, "steps": 8, "examples": 1, "max_steps": 100}
OWN = {
    "harmonic_function": {"values": [1, 1, 1, 1]},
    "is_recurrent": {"configuration": [0, 1, 2, 0]},
    "to_spanning_tree": {"configuration": [0, 0, 0, 0]},
    "has_nonnegative": {"configuration": [2, -1, 0, 0]},
    "basins": {"density": 1.5},
    "halting": {"density": 1},
    "survey": {"samples": 1},
    "virtual_share": {"energy": 1},
    **{name: {"density": 1.25} for name in ("staircase", "activity")},
    **{name: {"energy": 2} for name in ("filling", "random_states")},
    "rank": {"z": [1, 2, 0, 1]},
    "crossover": {"graph": "g"},
    "verify": {"graph": "g"},
    "draw": {"values": [1, 4, 0, 1]},
    "load_matrix": {"path": "g"},
    "animate": {"configurations": [[0, 1, 2, 3], [3, 2, 1, 0], [1, 1, 1, 1]]},
    "save_image": {"graph": "grid:2", "values": [0, 1, 2, 3], "path": "bare.png"},
}
# Where the usual arguments give a keyword nothing to do.
CALLING_FOR = {
    "shaped": {"graph": "torus:2"},
    "cap": {"energy": 3},
    "budget": {"graph": "petersen"},
    "graph": {"examples": 4},
}
OTHER = {
    **{"atoms": 4, "budget": 0, "cap": 1, "count": 3, "density": 0.5, "energy": 0, "ensemble": "deposition"},
    **{"examples": 2, "gonality": True, "kind": "adjacency", "max_size": 10, "max_steps": 1, "memory": 1},
    **{"method": "guess", "noise": 0.5, "path": "new.json", "rank": 2, "rule": "manna", "samples": 3},
    **{"pos": [(0, 0), (1, 0), (2, 0), (3, 1)], "cmap": "Reds", "labels": "wxyz", "quantity": "topplings"},
    **{"frames": 2, "configurations": [[0, 0, 0, 0]], "background": 1},
    **{"dissipation": 0.5, "burn_in": 3, "events": "events.csv"},
    **{"seed": 3, "shaped": True, "sink": [1, 2], "sparse": True, "spread": 5, "states": 1, "steps": 5},
    **{"thresholds": 10, "transforms": True, "values": [0, 0, 0, 7], "z": [1, 0, 0, 0], "graph": "cycle:5"},
    **{
        "runner": dfes.Runner(1, checkpoint="kept"),
        "directed": True,
        "workers": 0,
        "configuration": [1, 0, 0, 0],
    },
    **{name: value for name, (value, _, _) in READINGS.items()},
}


def plain(value):
    """A result as data that can be compared."""
    if isinstance(value, Figure):
        stream = io.BytesIO()
        value.savefig(stream, format="rgba", dpi=20)
        return stream.getvalue()
    if isinstance(value, dfes.Film):
        return [frame.convert("RGB").tobytes() for frame in value.frames]
    if isinstance(value, dfes.Graph):
        return value.directed, list(value.vertices), plain(value.arcs if value.directed else value.edges)
    if isinstance(value, dfes.Sandpile):
        return plain(value.evolve([9] * 2 + [0] * (len(value.graph) - 2)))
    if isinstance(value, dfes.Avalanche):
        return plain(value.final), plain(value.odometer)
    if isinstance(value, dfes.SmithForm):
        return value.diagonal, sorted(vars(value))
    if isinstance(value, np.ndarray):
        return "array", value.tolist()
    if isinstance(value, dfes.SurveyRow):
        return *value, value.gonality_bounds
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list | Iterator):
        return [plain(item) for item in value]
    if dataclasses.is_dataclass(value):
        fields = (field.name for field in dataclasses.fields(value) if not field.name.startswith("_"))
        # A sweep repeats its parameters, which is no effect.
        return repr(value), [plain(getattr(value, name)) for name in fields if name != "parameters"]
    return value


def outcome(name, **keywords):
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    arguments = {
        key: REQUIRED[key] for key, p in parameters.items() if p.default is p.empty and key != "options"
    }
    arguments |= {key: value for key, value in QUICK.items() if key in parameters} | OWN.get(name, {})
    before = set(Path().iterdir())
    try:
        found = plain(FUNCTIONS[name](**arguments | keywords))
    except dfes.InputError:
        return "refused"
    for path in (made := {path: path.read_bytes() for path in set(Path().iterdir()) - before}):
        path.unlink()
    return found, made


@pytest.fixture(autouse=True)
def files():
    write("g", KITE)
    write("z", "1 2 3 4")
    dfes.certify("cycle:3", "c.json")


def keywords(name):
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    own = [key for key, parameter in parameters.items() if parameter.default is not parameter.empty]
    return list(dict.fromkeys([*own, *[*READINGS, "directed", "seed"] * ("options" in parameters)]))


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "plot"])
def test_each_keyword_has_an_effect_or_is_refused(name):
    usual, ignored = outcome(name), []
    assert usual != "refused"
    for keyword in keywords(name):
        if keyword in READINGS or keyword in ("seed", "ax", "directed"):
            continue
        if (name, keyword) == ("has_nonnegative", "sink"):  # all sinks give one answer, but it must be one
            assert outcome(name, sink="none such") == "refused"
            continue
        for given in ({}, CALLING_FOR.get(keyword, {})):
            if outcome(name, **given | {keyword: OTHER[keyword]}) != (
                outcome(name, **given) if given else usual
            ):
                break
        else:
            ignored.append(keyword)
    assert ignored == []


@pytest.mark.parametrize(
    "name", [name for name in FUNCTIONS if "simple" in keywords(name) and name != "save_image"]
)
@pytest.mark.slow
def test_each_reading_keyword_reaches_the_graph(name, monkeypatch):
    """A result need not change with its graph, so this looks at the graphs that were read."""
    from dfes_core import loading
    from dfes_core.formats import graph_files

    read = []
    for module, function in (
        (graph_files, "build"),
        (graph_files, "from_given_mask"),
        (loading, "from_spec"),
    ):
        original = getattr(module, function)
        monkeypatch.setattr(
            module, function, lambda *given, call=original: read.append(call(*given)) or read[-1]
        )

    def graph(**given):
        read.clear()
        found = outcome(name, **given)
        return plain(read[0]) if read else found

    for keyword, (value, _, meant) in READINGS.items():
        write("g", meant)
        wanted = plain(dfes.load_graph("g"))
        write_needing(keyword)
        assert graph(**{keyword: value}) == wanted != graph(), keyword
    write("g", KITE)
    assert graph(directed=True) == "refused" or read[0].directed
    source = next(
        key for key in inspect.signature(FUNCTIONS[name]).parameters if key in REQUIRED and key != "path"
    )
    assert graph(**{source: "gnp:4,0.5"}, seed=3) == plain(dfes.load_graph("gnp:4,0.5", seed=3))
    assert graph(**{source: "gnp:4,0.5"}) != graph(**{source: "gnp:4,0.5"}, seed=3)
    with pytest.raises(TypeError):
        outcome(name, simpel=True)


@pytest.mark.parametrize(
    "call",
    [
        lambda **given: dfes.crossover(**given),
        lambda **given: dfes.verify(examples=1, **given),
        lambda **given: dfes.configuration_count(4, 2, 3, **given),
        lambda **given: dfes.smith_form([[1]], **given),
    ],
)
@pytest.mark.parametrize("keyword", [*READINGS, "directed"])
def test_reading_keywords_are_refused_where_no_graph_is_read(call, keyword):
    with pytest.raises(dfes.InputError, match=keyword):
        call(**{keyword: OTHER[keyword]})


def test_a_matrix_file_honours_its_keywords():
    assert dfes.load_matrix(write("m", "7 8\n1 2"), header=True).tolist() == [[1, 2]]
    assert dfes.load_matrix(write_needing("sheet"), sheet="Links", header=False).shape == (5, 2)
    assert dfes.load_matrix(write("m", "2 2\n1 2\n3 4"), format="sized").tolist() == [[1, 2], [3, 4]]
    with pytest.raises(dfes.InputError, match="integer"):
        dfes.load_matrix(write("m", "a b\n1 2"), header=False)


def test_axes_are_drawn_on():
    for call in (
        lambda ax: dfes.draw("cycle:4", ax=ax),
        lambda ax: dfes.plot(dfes.filling("cycle:4", 2), ax),
    ):
        axes = Figure().subplots()
        assert call(axes) is axes.figure and axes.has_data()


def test_the_keywords_of_methods():
    group = dfes.invariants(write("heavy", f"0 1 {HARD}"), weight="weight")
    function, pile, start = group.generators[0], dfes.Sandpile("torus:2"), [9, 0, 4, 0]
    sweep, rows = dfes.avalanches("box:2", samples=40), list(dfes.survey("g"))
    c, chips = dfes.Configuration("cycle:4", [1, 0, 1]), dfes.Divisor("cycle:4", [0, 1, 1, 0])
    calls = {
        **{
            f"{type(value).__name__}.{name}": (partial(getattr(value, name), 1), {"times": 2})
            for value in (c, chips)
            for name in ("fire", "borrow")
        },
        "Configuration.identity": (partial(c.identity, "cycle:4"), {"sink": 1, "method": "guess"}),
        **{
            f"Configuration.{name}": (getattr(c, name), {"method": "guess"})
            for name in ("stabilize", "recurrent", "superstable")
        },
        "Configuration.max_stable": (partial(c.max_stable, "cycle:4"), {"sink": 1}),
        "Configuration.burning": (c.burning, {"test": "superstable"}),
        "Divisor.reduced": (chips.reduced, {"q": 1}),
        "Divisor.is_reduced": (chips.is_reduced, {"q": 1}),
        "Divisor.burning": (chips.burning, {"q": 1}),
        "CriticalGroup.prime_powers": (group.prime_powers, {"budget": 0}),
        "CriticalGroup.random_labels": (group.random_labels, {"seed": 1, "count": 2, "samples": 2}),
        "CriticalGroup.element_order": (group.element_order, {"z": [1, -1], "configuration": [1, -1]}),
        "HarmonicFunction.prime_power_parts": (function.prime_power_parts, {"budget": 0}),
        "Graph.vector": (
            lambda **given: pile.graph.vector({0: 1}, **given),
            {"what": "script", "batch": True, "complete": True},
        ),
        "Sandpile.evolve": (
            lambda **given: pile.evolve(start, **given),
            {"steps": 2, "batch": True, "shaped": True},
        ),
        "Sandpile.orbit": (lambda **given: pile.orbit(start, **given), {"max_steps": 1}),
        "Sandpile.orbits": (lambda **given: pile.orbits([start], **given), {"max_steps": 1}),
        "SurveySummary.of": (lambda **given: dfes.SurveySummary.of(rows, **given), {"primes": [11]}),
        "Table.of": (lambda **given: dfes.Table.of([{"a": 1, "b": 2}], **given), {"columns": ["b"]}),
        "Sweep.to_table": (sweep.to_table, {"table": "size"}),
        "Sweep.to_pandas": (lambda **given: list(sweep.to_pandas(**given)), {"table": "size"}),
    }

    def result(call, **given):
        try:
            return plain(call(**given))
        except dfes.InputError as error:
            return str(error)

    for owner, kind in PUBLIC.items():
        members = inspect.getmembers(kind, inspect.isroutine) if inspect.isclass(kind) else []
        for name, method in members:
            if not name.startswith("_") and str(getattr(method, "__module__", "")).startswith(
                ("dfes", "proofs")
            ):
                parameters = inspect.signature(method).parameters.values()
                for keyword in (p.name for p in parameters if p.default is not p.empty):
                    call, values = calls[f"{owner}.{name}"]
                    failing = {"complete": True} if keyword == "what" else {}  # it only words an error
                    assert result(call, **failing, **{keyword: values[keyword]}) != result(call, **failing), (
                        keyword
                    )
