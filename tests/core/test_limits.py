"""Limits of control groups, read from a mock of the kernel's files."""

from pathlib import Path

import pytest

from dfes_core import limits


@pytest.fixture
def system(tmp_path, monkeypatch):
    def lay_out(groups, mounts, files):
        mounts = "".join(
            f"30 25 0:26 {root} {tmp_path / folder} rw shared:4 - {rest}\n" for root, folder, rest in mounts
        )
        for name, text in ({"self/cgroup": groups, "self/mountinfo": mounts} | files).items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(f"{text}\n".replace("\n\n", "\n"))

    monkeypatch.setattr(limits, "_PROCESS", tmp_path / "self")
    monkeypatch.setattr(limits.os, "sched_getaffinity", lambda _: range(64))
    return lay_out


def test_the_limit_of_an_ancestor_binds_a_slurm_step(system):
    files = {
        "cg/slurm/job/memory.max": 9000,
        "cg/slurm/job/memory.current": 3000,
        "cg/slurm/job/memory.stat": "anon 2000\ninactive_file 1000",
        "cg/slurm/job/step/memory.max": "max",
        "cg/slurm/job/step/cpu.max": "max 100000",
        "cg/slurm/cpu.max": "250000 100000",
    }
    system("0::/slurm/job/step", [("/", "cg", "cgroup2 cgroup2 rw")], files)
    assert (limits.free_memory(), limits.usable_cores()) == (7000, 3)


def test_version_1_inside_a_container(system):
    mounts = [
        ("/docker/a", "memory", "cgroup cgroup rw,memory"),
        ("/docker/a", "cpu", "cgroup cgroup rw,cpu,cpuacct"),
    ]
    files = {
        "memory/memory.limit_in_bytes": 2**63 - 4096,
        "memory/inner/memory.limit_in_bytes": 5000,
        "memory/inner/memory.usage_in_bytes": 1000,
        "cpu/cpu.cfs_quota_us": 50000,
        "cpu/cpu.cfs_period_us": 100000,
        "cpu/inner/cpu.cfs_quota_us": -1,
        "cpu/inner/cpu.cfs_period_us": 100000,
    }
    system("4:memory:/docker/a/inner\n2:cpu,cpuacct:/docker/a/inner", mounts, files)
    assert (limits.free_memory(), limits.usable_cores()) == (4000, 1)


def test_no_control_groups(system):
    assert limits.usable_cores() == 64 and limits.free_memory() > 10**7


def test_cached_files_count_as_free_however_lately_they_were_read(system):
    stat = "anon 1000\nshmem 500\ninactive_file 1000\nactive_file 5000\nslab_reclaimable 500"
    files = {"cg/memory.max": 9000, "cg/memory.current": 8000, "cg/memory.stat": stat}
    system("0::/", [("/", "cg", "cgroup2 cgroup2 rw")], files)
    assert limits.free_memory() == 7500
