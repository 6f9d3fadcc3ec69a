"""Spreads `affmatch batch` over a Dask cluster, and writes the same COLMAP database.

Every worker needs affmatch, and must see the images under the same path. Only the driver touches the database.
"""
from __future__ import annotations

import argparse
import asyncio
import sys
import time
import warnings
from contextlib import nullcontext
from typing import Any, Callable, Sequence

from distributed import Client, KilledWorker, LocalCluster

from . import _core
from ._arguments import FilePath
from ._folders import Collection, batch_on

_TASKS_PER_THREAD = 8  # in flight; bounds the driver's memory
_PATIENCE = 20  # seconds for a worker to appear
_POLL = 1  # seconds


def _await_workers(client: Any) -> None:
    deadline = time.monotonic() + _PATIENCE
    while not client.nthreads():
        if time.monotonic() > deadline:
            raise OSError(f"the cluster has had no workers for {_PATIENCE} seconds; start one with `dask worker`")
        time.sleep(_POLL / 10)


def _check_workers(client: Any) -> None:
    def version() -> str:  # local functions travel whole, so the scheduler needs no affmatch
        try:
            import affmatch
            return affmatch.__version__
        except ImportError:
            return "no"

    _await_workers(client)
    for worker, found in client.run(version).items():
        if found != _core.version:
            raise OSError(f"the worker {worker} has {found} affmatch; install version {_core.version} there")


def _run_all(client: Any, tasks: list[bytes]) -> list[bytes]:
    """The outcome of a task that kills its workers is empty."""
    def run(task: bytes) -> bytes | str:
        try:
            from affmatch._core import run_task
            return run_task(task)
        except Exception as error:  # as text: some versions of Dask hang on an exception's traceback
            return f"a worker failed: {error}"

    def outcome_of(future: Any) -> bytes:
        while True:
            try:
                outcome = future.result(timeout=_POLL)
                break
            except KilledWorker:
                return b""
            except (TimeoutError, asyncio.TimeoutError):
                _await_workers(client)
        if isinstance(outcome, str):
            raise RuntimeError(outcome)
        return bytes(outcome)

    with warnings.catch_warnings():
        # Dask advises scattering large arguments, but those would be lost with a worker.
        warnings.filterwarnings("ignore", "Large object|Sending large graph")
        futures = [client.submit(run, task, pure=False) for task in tasks]
    outcomes = [outcome_of(future) for future in futures]
    # Dask also blames the tasks that shared the worker, so each suspect runs again by itself.
    return [outcome or (_run_all(client, [task])[0] if len(tasks) > 1 else b"")
            for task, outcome in zip(tasks, outcomes)]


def _batch(client: Any, folder: Any, database: FilePath, **options: Any) -> Collection:
    _check_workers(client)
    return batch_on(lambda tasks: _run_all(client, tasks), _TASKS_PER_THREAD * max(1, sum(client.nthreads().values())),
                    folder, database, **options)


def match_collection(client: Client, folder: FilePath | Sequence[FilePath], database: FilePath, *,
                     pairs: FilePath | None = None,
                     window: int = 0, preset: str = "default", max_regions: int = 0, single_camera: bool = False,
                     progress: Callable[[str, float], object] = lambda stage, done: None, all_pairs: bool = False,
                     report: FilePath | None = None, intrinsics: FilePath | None = None, masks: FilePath | None = None,
                     max_features: int | None = None) -> list[str]:
    """`affmatch.batch` on the `client`'s cluster. Returns "FILE: cause" for each image that was skipped."""
    return _batch(client, folder, database, pairs=pairs, window=window, preset=preset, max_regions=max_regions,
                  single_camera=single_camera, all_pairs=all_pairs, report=report, intrinsics=intrinsics,
                  masks=masks, max_features=max_features,
                  progress=lambda stage, done: progress(stage, done) or None).skipped


def local_cluster(**options: Any) -> Any:
    """A LocalCluster with these `options` that listens on loopback only; by default its web pages would not."""
    return LocalCluster(host="127.0.0.1", dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0",
                        scheduler_kwargs={"dashboard": False}, **options)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m affmatch.distributed", description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--colmap-database", dest="database", required=True, metavar="FILE")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="without it, a cluster is started on this machine")
    parser.add_argument("--pairs", metavar="FILE")
    parser.add_argument("--window", type=int, default=0)
    parser.add_argument("--all-pairs", action="store_true")
    parser.add_argument("--preset", choices=("fast", "default", "thorough"), default="default")
    parser.add_argument("--intrinsics", metavar="FILE")
    parser.add_argument("--masks", metavar="FOLDER")
    parser.add_argument("--max-features", "--max-regions", type=int, default=0)
    parser.add_argument("--single-camera", action="store_true")
    parser.add_argument("--report", metavar="FILE")
    arguments = vars(parser.parse_args())
    scheduler = arguments.pop("scheduler")
    tenths = set()

    def show(stage: str, done: float) -> None:
        if int(10 * done) not in tenths:
            tenths.add(int(10 * done))
            print(f"{stage} {done:.0%}", file=sys.stderr)

    try:
        with nullcontext(scheduler) if scheduler else local_cluster() as cluster, Client(cluster) as client:
            collection = _batch(client, **arguments, progress=show)
    except (OSError, ValueError, RuntimeError, MemoryError) as error:
        sys.exit(f"affmatch: {error}")
    for problem in collection.skipped:
        print(f"affmatch: skipped {problem}", file=sys.stderr)
    print(collection, end="")


if __name__ == "__main__":
    main()
