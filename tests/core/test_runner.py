import multiprocessing
import os
import signal
import socket
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from oracles import COMMAND, write

from dfes_algebra import InputError
from dfes_core.running.journal import Journal
from dfes_core.running.runner import run
from dfes_dynamics import Runner, basins, halting, staircase, survey, virtual_share


def sweeps(runner):
    return [
        halting(["torus:8", "gnp:12,0.4"], "0.5,1", samples=2500, seed=3, runner=runner),
        staircase("torus:8", "2.1,2.3", samples=200, ensemble="deposition", runner=runner),
        basins("torus:8", 2.25, atoms=9, states=30, runner=runner),
        virtual_share("torus:4", 14, samples=9000, runner=runner),
        list(survey("gnp:8,0.5", samples=40, runner=runner)),
    ]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def saved_tasks(pattern="*.checkpoint"):
    return sum(path.read_bytes().count(b"\n") - 1 for path in Path().glob(pattern))


def test_any_number_of_workers():
    assert sweeps(Runner(1)) == sweeps(Runner(2)) == sweeps(Runner(5))
    assert halting("torus:8", 1, seed=1).rows != halting("torus:8", 1, seed=2).rows


def orders_on_two_workers(spec):
    return [row.order for row in survey(spec, workers=2)]


def test_a_survey_in_a_process_that_may_have_no_children():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply_async(orders_on_two_workers, ["cycle:3..6"]).get(120) == [3, 4, 5, 6]


@pytest.mark.parametrize("scheduler", [8786, ("127.0.0.1", 8786), ThreadPoolExecutor])
def test_what_is_no_scheduler_is_refused(scheduler):
    with pytest.raises(InputError, match="address, client or cluster"):
        Runner(scheduler=scheduler)


@pytest.mark.slow
def test_a_dask_cluster_even_when_a_worker_dies(dfes):
    from distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        assert sweeps(Runner(scheduler=client)) == sweeps(Runner(1))
        assert [row.order for row in survey("cycle:3..5", runner=Runner(scheduler=cluster))] == [3, 4, 5]
        command = ("halting", "torus:8", "--density", 1, "--json")
        assert dfes(*command, "--scheduler", cluster.scheduler_address).json == dfes(*command).json

        victim, killed_at = min(client.run(os.getpid).values()), []

        def kill():
            wait_for(lambda: saved_tasks() > 5)
            os.kill(victim, signal.SIGKILL)
            killed_at.append(saved_tasks())

        threading.Thread(target=kill).start()
        found = basins(
            "torus:12",
            2.25,
            atoms=300,
            states=50,
            runner=Runner(scheduler=client, checkpoint="run.checkpoint"),
        )
        assert killed_at[0] < 300 and found == basins("torus:12", 2.25, atoms=300, states=50)


@pytest.mark.slow
def test_the_same_command_resumes_after_kill_9(dfes):
    arguments = [
        "basins",
        "torus:24",
        "--density",
        "2.25",
        "--atoms",
        "60",
        "--workers",
        "1",
        "-o",
        "out.json",
    ]
    process = subprocess.Popen([*COMMAND, *arguments])
    wait_for(lambda: saved_tasks("cache/dfes/*") > 5)
    process.kill()
    assert process.wait() == -signal.SIGKILL and not Path("out.json").exists()
    assert "resuming" in dfes(*arguments).err and not list(Path("cache/dfes").iterdir())
    resumed = Path("out.json").read_text()
    assert "resuming" not in dfes(*arguments).err and Path("out.json").read_text() == resumed


def test_a_checkpoint_cut_anywhere_resumes_and_skips_what_it_holds():
    calls = []

    def squares():
        calls.clear()
        return list(run(Runner(1, checkpoint="c"), lambda n: calls.append(n) or n * n, range(1, 5), {"a": 1}))

    expected, whole = squares(), Path("c").read_bytes()
    for length in range(len(whole) + 1):
        write("c", whole[:length])
        assert squares() == expected and Path("c").read_bytes() == whole
        assert len(calls) == 4 - max(whole[:length].count(b"\n") - 1, 0)
    write("c", whole.replace(b",9]", b",8]"))
    assert squares() == expected and calls == [3, 4]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 1}, "seed was 0 and is now 1"),
        ({"samples": 11}, "samples"),
        ({"density": 1.5}, "energies"),
        ({"graph": "torus:5"}, "graphs"),
    ],
)
def test_other_parameters_are_refused(change, cause):
    arguments = {"graph": "torus:4", "density": 1, "samples": 10, "runner": Runner(checkpoint="c")}
    halting(**arguments)
    before = Path("c").read_bytes()
    with pytest.raises(InputError, match=cause):
        halting(**arguments | change)
    assert Path("c").read_bytes() == before


def test_foreign_busy_and_stale_checkpoints():
    with pytest.raises(InputError, match="other kind of file"):
        halting("torus:4", 1, runner=Runner(checkpoint=write("notes", "precious")))
    assert Path("notes").read_text() == "precious"
    held = Journal("held", {})
    with pytest.raises(InputError, match="in use"):
        halting("torus:4", 1, runner=Runner(checkpoint="held"))
    held.close()
    list(survey(write("a.g6", "Bw\n"), runner=Runner(checkpoint="c")))
    with pytest.raises(InputError, match="other input"):
        list(survey(write("a.g6", "C~\n"), runner=Runner(checkpoint="c")))


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr("dfes_core.running.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{silent.getsockname()[1]}", "nonsense://127.0.0.1"):
            with pytest.raises(InputError, match="cannot reach"):
                halting("torus:4", 1, runner=Runner(scheduler=address))


@pytest.mark.slow
def test_dask_workers_stop_when_the_client_is_interrupted():
    from distributed import Client, LocalCluster

    def busy():
        return sum(client.run(lambda dask_worker: len(dask_worker.state.executing)).values())

    options = {
        "n_workers": 1,
        "threads_per_worker": 2,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        for line in ("avalanches path:300000", "survey torus:8 torus:9 --gonality"):  # a kernel, and Python
            command = [*COMMAND, *line.split(), "--scheduler", cluster.scheduler_address]
            with subprocess.Popen(
                command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
            ) as run:
                wait_for(lambda: busy() == 2)
                run.send_signal(signal.SIGINT)
                assert run.wait(10) == 130
            wait_for(lambda: not busy())
