import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest
from distributed import Client

import affmatch.distributed
from affmatch.distributed import local_cluster, match_collection
from program import ROOT, contents, make_collection, run

pytestmark = pytest.mark.integration


def test_a_cluster_that_loses_a_worker_writes_the_same_database(tmp_path):
    images = make_collection(tmp_path / "images", 6)
    (images / "broken.png").write_text("no image")
    run("batch", images, "--colmap-database", tmp_path / "local")

    with local_cluster(n_workers=2, threads_per_worker=1, local_directory=str(tmp_path)) as cluster, \
            Client(cluster) as client:
        workers = list(client.run(os.getpid).values())
        listening = {connection.laddr.ip for pid in (os.getpid(), *workers)
                     for connection in psutil.Process(pid).connections() if connection.status == "LISTEN"}
        assert listening == {"127.0.0.1"}
        victims = workers[:1]

        def kill_a_worker(stage, done):
            if stage == "pairs" and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        skipped = match_collection(client, images, tmp_path / "spread", progress=kill_a_worker)
    assert not victims and len(skipped) == 1 and "broken.png" in skipped[0]
    assert contents(tmp_path / "spread") == contents(tmp_path / "local")


def test_an_image_that_kills_its_worker_is_skipped(tmp_path):
    images = make_collection(tmp_path / "images", 3)
    fragile = """if True:
        import os, affmatch._core as core
        core.run_task = lambda task, run=core.run_task: os._exit(1) if b"/2.png" in task else run(task)"""
    with local_cluster(n_workers=1, threads_per_worker=1, local_directory=str(tmp_path), preload=[fragile]) as cluster:
        with Client(cluster) as client:
            skipped = match_collection(client, images, tmp_path / "db")
    assert len(skipped) == 1 and "2.png: the work on it killed its worker" in skipped[0]
    assert len(contents(tmp_path / "db")["matches"]) == 1


def test_the_manuals_commands_start_a_cluster_and_its_faults_are_named(tmp_path, monkeypatch):
    images = make_collection(tmp_path / "images", 3)
    scheduler, worker, driver = re.findall(r"^python3 (-m (?:dask|affmatch\.distributed) [^#\n]*)",
                                           (ROOT / "docs/collections.md").read_text(), re.M)
    without = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with_affmatch = without | {"PYTHONPATH": os.path.dirname(affmatch.__path__[0])}

    def start(stack, command, environment):
        process = subprocess.Popen([sys.executable, *command.split()], cwd=tmp_path, env=environment,
                                   start_new_session=True)
        stack.callback(process.wait)
        stack.callback(os.killpg, process.pid, signal.SIGKILL)

    with ExitStack() as cluster:
        start(cluster, scheduler.replace("8786", "0") + " --scheduler-file scheduler.json", without)
        client = cluster.enter_context(Client(scheduler_file=str(tmp_path / "scheduler.json")))
        worker, driver = (line.replace("tcp://127.0.0.1:8786", client.scheduler.address) for line in (worker, driver))
        with monkeypatch.context() as patch, pytest.raises(OSError, match="no workers"):
            patch.setattr(affmatch.distributed, "_PATIENCE", 0)
            match_collection(client, images, tmp_path / "db")
        with ExitStack() as bare, pytest.raises(OSError, match="has no affmatch"):
            start(bare, worker, without)
            match_collection(client, images, tmp_path / "db")
        start(cluster, worker, with_affmatch)
        done = subprocess.run([sys.executable, *driver.split()], cwd=tmp_path, env=with_affmatch, capture_output=True,
                              text=True, timeout=120)
        assert "3 images" in done.stdout, done.stderr
