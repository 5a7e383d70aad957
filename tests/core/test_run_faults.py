"""Workers die, disks fill, and schedulers vanish."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from oracles import COMMAND

from dfes_algebra import InputError, Notice
from dfes_core.errors import RunError
from dfes_core.progress import how_to_resume
from dfes_core.running.journal import Journal
from dfes_core.running.random_streams import Streams
from dfes_core.running.runner import run
from dfes_dynamics import Runner

SQUARES = [(n, n * n) for n in range(40)]


def squares(runner, work=lambda n: n * n, **keywords):
    return run(runner, work, range(40), {}, **keywords)


def test_a_killed_local_worker_is_replaced():
    mark = Path("killed").absolute()

    def work(n):
        if n == 20 and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return n * n

    with pytest.warns(Notice, match="was lost"):
        assert list(squares(Runner(2), work, compiled=False)) == SQUARES


def test_a_worker_killed_halfway_through_sending_a_result():
    mark = Path("killed").absolute()

    def work(n):
        from multiprocessing.connection import Connection

        if n == 3 and not mark.exists():
            mark.touch()
            send = Connection._send

            def dying(pipe, data):
                send(pipe, data[:1000])
                if len(data) > 1000:
                    os.kill(os.getpid(), signal.SIGKILL)

            Connection._send = dying
        return [n] * 10**4

    with pytest.warns(Notice, match="was lost"):
        assert list(squares(Runner(2), work, compiled=False)) == [(n, [n] * 10**4) for n in range(40)]


def test_a_task_that_always_kills_its_worker_ends_the_run():
    def work(n):
        return os.kill(os.getpid(), signal.SIGKILL) if n == 5 else n * n

    with pytest.raises(RunError, match=r"died .* on the same task.* saved in c; run the same command"):
        list(squares(Runner(2, checkpoint="c"), work, compiled=False))
    assert list(squares(Runner(1, checkpoint="c"))) == SQUARES


@pytest.mark.parametrize("allowed", [0, 3])
def test_threads_that_cannot_start(monkeypatch, allowed):
    start, started = threading.Thread.start, []

    def limited(thread):
        if len(started) >= allowed:
            raise RuntimeError("can't start new thread")
        started.append(start(thread))

    monkeypatch.setattr(threading.Thread, "start", limited)
    assert list(squares(Runner(16), lambda n: time.sleep(0.002) or n * n)) == SQUARES


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
@pytest.mark.slow
def test_many_workers_under_ulimit(dfes):
    arguments = ["halting", "torus:8", "--density", "1", "--samples", "100000", "--json", "--workers"]
    expected = dfes(*arguments, 1).out
    limited = ["sh", "-c", 'ulimit -v 1500000; exec "$@"', "sh", *COMMAND, *arguments, "200"]
    done = subprocess.run(limited, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout) == (0, expected), done.stderr


def test_advice_stands_only_while_work_is_saved():
    results = squares(Runner(1, checkpoint="c"), lambda n: how_to_resume())
    assert next(results) == (0, None) and "saved in c" in next(results)[1]
    assert len(list(results)) == 38 and how_to_resume() is None
    assert {advice for _, advice in squares(Runner(1), lambda n: how_to_resume())} == {None}


def test_a_full_disk(monkeypatch):
    append = Journal.append

    def filling(journal, key, result):
        if result > 100:
            raise OSError(errno.ENOSPC, "No space left on device")
        append(journal, key, result)

    Path("saved").mkdir()
    with monkeypatch.context() as patch:
        patch.setattr(Journal, "append", filling)
        with pytest.warns(Notice, match="No space.*goes on"):
            assert list(squares(Runner(1, checkpoint="saved"))) == SQUARES
        with pytest.raises(RunError, match=r"No space.*saved in c"):
            list(squares(Runner(1, checkpoint="c")))
    assert not list(Path("saved").iterdir())
    assert list(squares(Runner(1, checkpoint="c"), lambda n: n * n * (n > 10))) == SQUARES


@pytest.mark.parametrize("place", ["saved", "saved/c"])
def test_a_directory_that_vanishes(place):
    Path("saved").mkdir()
    results = squares(Runner(1, checkpoint=place))
    found = [next(results)]
    shutil.rmtree("saved")
    with pytest.warns(Notice, match="was deleted"):
        found.append(next(results))
    assert how_to_resume() is None and [*found, *results] == SQUARES


def test_a_pipe_is_no_checkpoint():
    os.mkfifo("pipe")
    with pytest.raises(InputError, match="ordinary file"):
        list(squares(Runner(1, checkpoint="pipe")))


@pytest.mark.slow
def test_each_dask_worker_is_examined_when_it_joins():
    from distributed import Client, LocalCluster

    streams = Streams({"numpy.draw": lambda: os.environ.get("STREAM")})
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=0, **options) as cluster, Client(cluster) as client:
        runner = Runner(scheduler=client)
        threading.Timer(0.5, cluster.scale, [1]).start()
        with pytest.warns(Notice, match="no workers"):
            assert list(squares(runner, streams=streams)) == SQUARES

        results = run(runner, lambda n: time.sleep(0.02), range(10**4), {}, streams=streams)
        next(results)
        cluster.new_spec["options"] = cluster.new_spec["options"] | {"env": {"STREAM": "other"}}
        cluster.scale(2)
        with pytest.raises(RunError, match=r"other random numbers in numpy\.draw; install numpy \d"):
            list(results)

        client.run(exec, "import dfes_core.running.parcel as p; p.RELEASE = '0.0'", {})
        with pytest.raises(RunError, match="this release of dfes"):
            list(squares(runner))


def test_a_lost_scheduler_is_one_line():
    serve = (
        "import distributed, time;"
        "c = distributed.LocalCluster(n_workers=1, processes=False, protocol='tcp', host='127.0.0.1',"
        " dashboard_address='127.0.0.1:0');"
        "print(c.scheduler_address, flush=True); time.sleep(300)"
    )
    piped = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", serve], **piped) as scheduler:
        try:
            address = scheduler.stdout.readline().strip()
            arguments = ["survey", "gnp:8,0.5", "--samples", "10000000", "--checkpoint", "c", "-o", "out.csv"]
            command = subprocess.Popen([*COMMAND, *arguments, "--scheduler", address], **piped)
            while command.poll() is None and not (
                Path("c").exists() and Path("c").read_text().count("\n") > 2
            ):
                time.sleep(0.01)
        finally:
            scheduler.kill()
    estimate, line = command.communicate(timeout=120)[1].splitlines()
    assert "is expected to take" in estimate
    assert command.returncode == 3 and f"lost the Dask scheduler at {address}" in line and "to resume" in line


def test_a_loky_without_the_private_parts_still_runs(monkeypatch):
    import loky

    class PublicParts:
        def __init__(self, *arguments, real=loky.ProcessPoolExecutor, **keywords):
            pool = real(*arguments, **keywords)
            self.submit, self.shutdown = pool.submit, pool.shutdown

    monkeypatch.setattr(loky, "ProcessPoolExecutor", PublicParts)
    assert list(squares(Runner(2), compiled=False)) == SQUARES
