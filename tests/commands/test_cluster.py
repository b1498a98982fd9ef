"""scripts/cluster: its joined output is one run's, whatever befalls a shard."""

import os
import shutil
import signal
import subprocess
import time

import pytest

from harness import BIN, ROOT, run

pytestmark = pytest.mark.skipif(not shutil.which("parallel"), reason="needs GNU parallel")

CLUSTER = ROOT / "scripts/cluster"
PIPELINE = "disparity -j 1 --shard {} 'two drives'/* | obstacles -j 1"
# On its first try, the second shard's first command is killed in the middle of a line.
KILLED_ONCE = (
    """sh -c 'if [ {} = 2/3 ] && mkdir killed; then printf "{"; kill -9 $$; fi; """
    """exec disparity -j 1 --shard {} "two drives"/*' | obstacles -j 1"""
)


@pytest.fixture(scope="module")
def drives(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drives")
    for seed in (1, 2):
        run("synth", "-o", folder / str(seed), "--seed", seed, "-n", 2, "--size", 310, "--gray")
    return folder


@pytest.fixture
def folder(tmp_path, drives, monkeypatch):
    shutil.copytree(drives, tmp_path / "two drives")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{BIN}:{os.environ['PATH']}")
    monkeypatch.setenv("PARALLEL_HOME", str(tmp_path))
    return tmp_path


def one_run():
    line = PIPELINE.replace("--shard {}", "")
    records = subprocess.run(line, shell=True, capture_output=True, text=True).stdout
    assert records.count("\n") == 4
    return records


def cluster(*arguments, status=0, within=()):
    command = [*within, CLUSTER, "--shards=3", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == status, done.stderr
    return done


def test_a_killed_shard_is_run_again(folder):
    done = cluster(KILLED_ONCE)
    assert "trying again: shard 2\n" in done.stderr
    assert done.stdout == one_run() and not list(folder.glob("wayside-*"))


def test_a_failed_run_prints_nothing_and_is_carried_on(folder):
    counted = "echo {} >> started; " + KILLED_ONCE
    done = cluster("--retries", "0", counted, status=1)
    assert done.stdout == "" and "shard 2 did not finish" in done.stderr
    assert cluster(counted).stdout == one_run()
    assert sorted((folder / "started").read_text().split()) == ["1/3", "2/3", "2/3", "3/3"]


def test_a_damaged_frame_loses_no_other(folder):
    (folder / "two drives/2/left/000001.png").write_bytes(b"")
    done = cluster("--retries", "1", PIPELINE, status=1)
    assert done.stdout == one_run() and "000001.png" in done.stderr


def test_over_a_login_that_starts_elsewhere(folder):
    login = folder / "login"  # stands in for ssh: another folder, and no environment
    login.write_text('#!/bin/sh\nshift 2\ncd /\nenv -i SHELL=/bin/sh PATH=/usr/bin sh -c "$*"\n')
    login.chmod(0o755)
    assert cluster("--sshlogin", "2/./login localhost", PIPELINE).stdout == one_run()


def test_an_interrupt_stops_the_shards(folder):
    line = "echo $$ > pid.new; mv pid.new pid; exec sleep 60 # {}"
    script = subprocess.Popen([CLUSTER, "-n", "1", line], stderr=subprocess.DEVNULL)
    while not (folder / "pid").exists() and script.poll() is None:
        time.sleep(0.05)
    script.send_signal(signal.SIGTERM)
    assert script.wait(30) == 143
    state = subprocess.run(
        ["ps", "-ostate=", (folder / "pid").read_text().strip()], capture_output=True
    )
    assert state.stdout.strip() in (b"", b"Z")


def test_misuse(folder):
    assert "--shard {}" in cluster("disparity x", status=2).stderr
    assert "other files" in cluster("--work", "two drives", PIPELINE, status=2).stderr


def test_on_slurm(folder):
    probe = ["unshare", "--net", "--mount", "true"]
    may_unshare = subprocess.run(probe, capture_output=True).returncode == 0
    if not shutil.which("slurmctld") or not may_unshare:
        pytest.skip("needs slurm-wlm, and root")
    cancel = """if [ {} = 2/3 ] && mkdir killed; then
        scancel --full --signal KILL "${SLURM_ARRAY_JOB_ID}_2"; sleep 60
    fi; """
    done = cluster("--slurm", cancel + PIPELINE, within=[ROOT / "scripts/with-slurm"])
    assert "trying again: shard 2\n" in done.stderr and done.stdout == one_run()


def test_a_shard_that_could_not_be_stored_is_not_printed(folder):
    flawed = """echo '{"error": "{}"}'; head -c 100000 /dev/zero; exit 1"""
    small_disk = ("bash", "-c", 'ulimit -f 64; exec "$@"', "-")
    done = cluster("--retries=0", flawed, status=1, within=small_disk)
    assert done.stdout == "" and "did not finish" in done.stderr
