import os
import signal

import pytest
from distributed import Client, LocalCluster

from affmatch.distributed import match_collection
from program import contents, make_collection, run


@pytest.mark.integration
def test_a_cluster_that_loses_a_worker_writes_the_same_database(tmp_path):
    images = make_collection(tmp_path / "images", 10)
    (images / "broken.png").write_text("no image")
    run("batch", images, "--colmap-database", tmp_path / "local")

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
                      local_directory=str(tmp_path)) as cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def kill_a_worker(stage, done):
            if stage == "pairs" and victims and done < 0.5:
                os.kill(victims.pop(), signal.SIGKILL)

        skipped = match_collection(client, images, tmp_path / "spread", progress=kill_a_worker)
    assert not victims and len(skipped) == 1 and "broken.png" in skipped[0]
    assert contents(tmp_path / "spread") == contents(tmp_path / "local")
