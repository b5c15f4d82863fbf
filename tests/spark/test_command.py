"""`--engine spark`: its results, and what a run leaves behind however it ends."""

import os
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from cases import (
    JOBS,
    OPTIONS,
    WITHOUT_ROUNDS,
    flags,
    input_of,
    merged,
    mrgraph,
    on_spark,
    same_bytes,
)
from daemons import wait_until

LOOP = ["pagerank", "edges", "--plan=rounds", "--memory=4K"]


def started(*arguments, until):
    """A run that has finished the step with these words."""
    input_of("pagerank")
    with Path("log").open("w") as log:
        command = ["mrgraph", *arguments, "--engine=spark"]
        run = subprocess.Popen(command, stderr=log, start_new_session=True)
    wait_until(lambda: until in Path("log").read_text() or run.poll() is not None)
    assert run.poll() is None, Path("log").read_text()
    return run


@pytest.mark.parametrize("job", JOBS)
def test_every_job_gives_the_local_bytes(job):
    plan = ["--plan=disk"] if job in WITHOUT_ROUNDS else ["--plan=rounds", "--memory=8K"]
    same_bytes([job, input_of(job), *flags(OPTIONS.get(job, {}))], [*plan, "--reducers=2"])


@pytest.mark.short
def test_a_loop_outlives_an_executor(cluster, scratch):
    options = ["--master", cluster.url, "--reducers=3", "-o", "Zoë's $out, 1"]
    run = started(*LOOP, "--iterations=3", *options, until="round 1")
    victim = cluster.executors()[0]
    os.kill(victim, signal.SIGKILL)
    assert run.wait() == 0, Path("log").read_text()
    assert merged(options[-1]) == mrgraph(*LOOP, "--iterations=3").stdout
    assert Path(options[-1], "_SUCCESS").exists()
    assert len(list(Path(options[-1]).glob("part-*"))) == 3
    # One application ran all the steps, and it got a third executor.
    (application,) = cluster.state()["completedapps"][-1:]
    assert len(list(cluster.folder.glob(f"*/{application['id']}/[0-9]"))) == 3
    assert sorted(os.listdir()) == sorted(["edges", "log", "scratch", options[-1]])
    assert os.listdir(scratch) == []


@pytest.mark.parametrize(
    ("sent", "status"),
    [pytest.param(signal.SIGINT, 130, marks=pytest.mark.short), (signal.SIGKILL, -9)],
)
def test_an_interrupted_run_leaves_nothing(cluster, scratch, sent, status):
    run = started(*LOOP, "--master", cluster.url, "-o", "out", until="step 1")
    assert cluster.state()["activeapps"]
    os.killpg(run.pid, sent)
    assert run.wait() == status

    def is_clean():
        return not os.listdir(scratch) and sorted(os.listdir()) == ["edges", "log", "scratch"]

    # After SIGKILL it is the driver that cleans up.
    assert is_clean() if sent == signal.SIGINT else wait_until(is_clean, 30)
    wait_until(lambda: not cluster.state()["activeapps"], 5)


@pytest.mark.short
def test_bad_input_is_reported_as_on_one_machine(scratch):
    Path("edges").write_text("a b\n" * 20 + "lonely\n")
    done = on_spark("pagerank", "edges", "-o", "out", status=1)
    assert done.stderr == mrgraph("pagerank", "edges", status=1).stderr
    assert "edges, line 21" in done.stderr
    assert sorted(os.listdir()) == ["edges", "scratch"]
    assert os.listdir(scratch) == []


@pytest.mark.parametrize("has_submit", [True, False])
def test_it_finds_spark_without_its_home(monkeypatch, has_submit):
    monkeypatch.delenv("SPARK_HOME")
    command = shutil.which("mrgraph")
    if not has_submit:
        monkeypatch.setenv("PATH", "/usr/bin:/bin")
    done = subprocess.check_output([command, "reverse", "--engine=spark"], input=b"a b\n")
    assert done == b"a\t\nb\ta\n"


def test_an_existing_output_and_a_missing_input_are_refused():
    os.mkdir("out")
    assert "out exists already" in on_spark("reverse", "-o", "out", status=1).stderr
    assert "nowhere" in on_spark("reverse", "nowhere", status=1).stderr


def test_a_wrong_master_is_no_java_trace():
    done = on_spark("reverse", "--master=nonsense", status=1)
    assert done.stderr.startswith("mrgraph: Spark did not start")
    assert done.stderr.count("\n") == 1


def test_binaries_that_cannot_start_get_the_remedy():
    os.mkdir("other")
    Path("other/mrgraph").write_bytes(b"\x7fELF for another processor")
    done = on_spark("reverse", input_of("reverse"), "--cluster-binaries=other", status=1)
    assert "step 1: reverse-map cannot start" in done.stderr
    assert done.stderr.count("\n") == 1


def test_rows_in_order_only_by_key_come_as_one_part():
    arguments = ["top-purchases", input_of("top-purchases")]
    on_spark(*arguments, "--reducers=3", "-o", "out")
    (part,) = Path("out").glob("part-*")
    assert part.read_bytes() == mrgraph(*arguments).stdout


def test_an_empty_result_is_an_empty_part_whatever_the_folders_are_called(monkeypatch):
    odd = Path(os.getcwd(), "a b,c#d%20é", "long" * 30)
    odd.mkdir(parents=True)
    monkeypatch.setenv("TMPDIR", str(odd))
    os.mkdir("none")
    on_spark("pagerank", "none", "-o", "out")
    assert [part.read_bytes() for part in Path("out").glob("part-*")] == [b""]


def test_a_killed_run_goes_on_from_its_last_step():
    job = ["triangles", "edges", "--plan=rounds", "--memory=4K", "--reducers=2"]
    run = started(*job, "--work-dir=work", until="step 1")
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    assert "kept from an earlier run" in same_bytes(job, ["--work-dir=work"]).stderr
    assert [folder.stat().st_mode & 0o777 for folder in Path("work").iterdir()] == [0o700]


def test_a_run_that_waits_for_room_says_so(cluster):
    run = started(
        *LOOP, "--master", cluster.url, "--conf=spark.executor.memory=64g", until="wait for room"
    )
    run.terminate()
    assert run.wait() == 143
    wait_until(lambda: not cluster.state()["activeapps"], 5)


def test_a_file_system_that_does_not_answer_can_be_interrupted(scratch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(60)
        path = f"hdfs://127.0.0.1:{silent.getsockname()[1]}/edges"
        run = subprocess.Popen(
            ["mrgraph", "reverse", path, "--engine=spark"], start_new_session=True
        )
        with silent.accept()[0]:
            os.killpg(run.pid, signal.SIGINT)
            assert run.wait(20) == 130
    assert os.listdir(scratch) == []


def test_the_users_text_and_tables_reach_the_tasks():
    odd = 'it\'s $(x) -- "Zoë", [1]'
    Path("edges").write_text(f"{odd}\tb\nb\tc\nd\tb\nlonely\n")
    Path("ids.csv").write_text("id,town\nd,York\n")
    Path("nodes").write_text("alone\n")
    tables = ["--ids=ids.csv", "--names=ids.csv", "--nodes=nodes", "--output-format=csv"]
    done = same_bytes(["bfs", "edges", "--source", odd, "--skip-bad", *tables])
    assert "skipped edges, line 4" in done.stderr
    assert "bad records skipped: 1" in done.stderr
