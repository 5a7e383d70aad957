"""A resumed run never mixes two random streams."""

import json
import shutil
import zlib
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from oracles import DATA, write

from dfes_algebra import InputError, Notice
from dfes_core.running import probes
from dfes_core.running.random_streams import Streams
from dfes_core.running.runner import run
from dfes_dynamics import Runner, Sweep, atom_states, halting, random_states, survey, virtual_share

STORED = DATA / "stored"


@pytest.fixture
def upgrade(monkeypatch):
    """Install a NumPy or networkx in which one routine first discards a random number."""

    def forget():
        for probe in (probes._multinomial, probes._binomial, probes._regular):
            probe.cache_clear()

    def install(routine):
        generator, regular = np.random.Generator, nx.random_regular_graph

        def drawn(self, *arguments, **keywords):
            self.bit_generator.random_raw()
            return getattr(generator, routine)(self, *arguments, **keywords)

        if routine == "random_regular_graph":
            monkeypatch.setattr(nx, routine, lambda d, n, source: (source.random(), regular(d, n, source))[1])
        else:
            changed = type("Generator", (generator,), {routine: drawn})
            monkeypatch.setattr(np.random, "Generator", changed)
            monkeypatch.setattr(np.random, "default_rng", lambda seed: changed(np.random.PCG64(seed)))
        forget()

    yield install
    forget()


def sweep(checkpoint):
    return halting("torus:8", "0.5,1", samples=1500, runner=Runner(1, checkpoint=checkpoint))


def surveying(spec):
    return lambda checkpoint: list(survey(spec, samples=40, runner=Runner(1, checkpoint=checkpoint)))


def cut(path, tasks, **header):
    first, *lines = Path(path).read_bytes().splitlines(keepends=True)
    fields = {key: value for key, value in (json.loads(first) | header).items() if value is not None}
    Path(path).write_bytes(b"".join([json.dumps(fields).encode() + b"\n", *lines[:tasks]]))
    return Path(path).read_bytes()


VERSION_1 = {"version": 1, "streams": None, "libraries": None}


@pytest.mark.parametrize("header", [{}, VERSION_1])
@pytest.mark.parametrize(
    ("call", "routine"),
    [
        (sweep, "multinomial"),
        (sweep, "standard_exponential"),
        (sweep, "random"),
        (surveying("gnp:8,0.5"), "binomial"),
        (surveying("gnp:8,0.5"), "choice"),
        (surveying("regular:3,10"), "random_regular_graph"),
    ],
)
def test_a_named_checkpoint_of_another_stream_is_refused(upgrade, call, routine, header):
    expected = call("c")
    cut("c", 2, **header)
    assert call("c") == expected
    before = cut("c", 2)
    upgrade(routine)
    with pytest.raises(InputError, match="comes out differently" if header else f"{routine} changed"):
        call("c")
    assert Path("c").read_bytes() == before and call(None) != expected


@pytest.mark.parametrize("header", [{}, VERSION_1])
def test_a_temporary_one_starts_afresh_and_a_complete_one_is_read(upgrade, monkeypatch, header):
    old = sweep("complete")
    before = cut("complete", None, **header)
    Path("saved").mkdir()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", lambda path: None)
        sweep("saved")
    cut(next(Path("saved").iterdir()), 2, **header)
    upgrade("multinomial")
    with pytest.warns(Notice, match="afresh"):
        assert sweep("saved") == sweep(None) != old
    assert not list(Path("saved").iterdir())
    with pytest.warns(Notice, match="other random numbers.*complete"):
        assert sweep("complete") == old
    assert Path("complete").read_bytes() == before


def test_a_harmless_upgrade_resumes(upgrade, monkeypatch):
    expected = sweep("c")
    cut("c", 3)
    upgrade("binomial")
    monkeypatch.setattr(np, "__version__", "99.0")
    with pytest.warns(Notice, match="resuming"):
        assert sweep("c") == expected


def test_after_an_upgrade_each_group_is_spot_checked(monkeypatch):
    calls, changed = [], set()
    streams = Streams({"numpy.nothing": list}, lambda n: n // 100 or None)

    def resume(count):
        calls.clear()
        work = lambda n: calls.append(n) or n in changed  # noqa: E731
        return list(run(Runner(1, checkpoint="c"), work, range(count), {}, streams=streams))

    resume(205)
    assert len(resume(206)) == 206 and calls == [205]
    monkeypatch.setattr(np, "__version__", "99.0")
    resume(207)
    assert calls == [100, 101, 103, 107, 115, 131, 163, 199, 200, 201, 203, 205, 206]
    changed.add(199)  # a change that no probe sees
    with pytest.raises(InputError, match="comes out differently"):
        resume(208)


def test_a_half_finished_checkpoint_version_2_gives_the_stored_sweep():
    copy = shutil.copy(STORED / "virtual-2.journal", "copy")
    assert json.loads(Path(copy).read_text().splitlines()[0])["streams"] == probes.RAW_BITS.fingerprints()
    with pytest.warns(Notice, match="resuming"):
        resumed = virtual_share("torus:4", 14, samples=5000, runner=Runner(checkpoint=copy))
    assert resumed.rows == Sweep.load(STORED / "virtual-1.json").rows


@pytest.mark.parametrize(
    "body", [b"", b"\n", b"{]\n", b"7\n", b'["a",1,2]\n', b"\xff\n", b"[" * 10**5 + b"\n"], ids=len
)
def test_a_damaged_line_with_a_good_checksum_is_computed_again(body):
    expected, whole = sweep("c"), Path("c").read_bytes()
    write("c", cut("c", 1) + b"%08x %s" % (zlib.crc32(body), body))
    assert sweep("c") == expected and Path("c").read_bytes() == whole


@pytest.mark.parametrize(
    ("header", "cause"),
    [({"version": 3}, "version 3"), ({"streams": 5}, "damaged"), ({"parameters": []}, "damaged")],
)
def test_bad_first_lines_are_refused(header, cause):
    sweep("c")
    before = cut("c", 1, **header)
    with pytest.raises(InputError, match=cause):
        sweep("c")
    assert Path("c").read_bytes() == before


def test_random_states_take_the_graph_options():
    graph = nx.disjoint_union(nx.cycle_graph(4), nx.path_graph(2))
    nx.set_edge_attributes(graph, 3, "w")
    options = {"weight": "w", "largest_component": True}
    assert random_states(graph, 44, **options).tolist() == [[11] * 4]
    states = atom_states(graph, [0] * 4, 20, **options)
    assert states.any() and not (states % 3).any()
