"""Spreads `affmatch batch` over a Dask cluster, and writes the same COLMAP database.

Every worker needs affmatch, and must see the images under the same path. Only the driver touches the database.
"""
from __future__ import annotations

import argparse
import os
import sys
from collections import deque
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator

from distributed import Client

from . import _core

_PAIRS_PER_TASK = 8  # neighbours in the plan share images, whose scale spaces a task builds only once
_TASKS_PER_THREAD = 3  # in flight; bounds the driver's memory

_Record = tuple[Any, ...]
_Pair = tuple[int, int]


def _extract(folder: Path, name: Path, preset: str, max_regions: int) -> _Record | str:
    try:
        return _core.extract_image(folder, name, preset, max_regions)
    except _core.FileError as error:
        return str(error)


def _match(folder: Path, pairs: list[_Pair], images: dict[int, _Record],
           preset: str) -> tuple[dict[_Pair, _Record], list[str]]:
    features, problems = {}, []
    for image_id, image in images.items():
        try:
            features[image_id] = _core.prepare_image(folder, image)
        except _core.FileError as error:
            problems.append(str(error))
    readable = [(a, b) for a, b in pairs if a in features and b in features]
    return {(a, b): _core.match_pair(features[a], features[b], preset) for a, b in readable}, problems


class _Task:
    """Carries its arguments whole, so that Dask does not take their tuples for tasks."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.function, self.arguments = function, arguments

    def __call__(self) -> Any:
        return self.function(*self.arguments)


def _in_order(client: Any, tasks: Iterable[_Task]) -> Iterator[Any]:
    """Dask runs a lost worker's tasks again. Taking the results in order makes the database the same every time."""
    window = _TASKS_PER_THREAD * max(1, sum(client.nthreads().values()))
    running: deque[Any] = deque()
    for task in tasks:
        running.append(client.submit(task, pure=False))
        if len(running) >= window:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()


def match_collection(client: Client, folder: str | os.PathLike[str], database: str | os.PathLike[str], *,
                     pairs: str | os.PathLike[str] | None = None, window: int = 0, preset: str = "default",
                     max_regions: int = 0, single_camera: bool = False,
                     progress: Callable[[str, float], object] = lambda stage, done: None) -> list[str]:
    """The arguments are those of `affmatch batch`. Returns "FILE: cause" for each image that was skipped."""
    images = Path(folder).absolute()
    plan = _core.CollectionPlan(images, database, pairs, window, single_camera)
    skipped = set()

    names = plan.pending_images()
    extractions = (_Task(_extract, images, name, preset, max_regions) for name in names)
    for count, image in enumerate(_in_order(client, extractions), 1):
        if isinstance(image, str):
            skipped.add(image)
        else:
            plan.add_image(image)
        progress("images", count / len(names))

    block_size = plan.block_size()
    pending = plan.pending_pairs(block_size)
    size = min(_PAIRS_PER_TASK, block_size)
    groups = [pending[start:start + size] for start in range(0, len(pending), size)]
    matchings = (_Task(_match, images, group, {i: plan.image(i) for pair in group for i in pair}, preset)
                 for group in groups)
    for count, (records, problems) in enumerate(_in_order(client, matchings), 1):
        skipped.update(problems)
        for pair, record in records.items():
            plan.add_pair(pair, record)
        progress("pairs", count / len(groups))
    return sorted(skipped)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m affmatch.distributed", description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--colmap-database", dest="database", required=True, metavar="FILE")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="without it, a cluster is started on this machine")
    parser.add_argument("--pairs", metavar="FILE")
    parser.add_argument("--window", type=int, default=0)
    parser.add_argument("--preset", choices=("fast", "default", "thorough"), default="default")
    parser.add_argument("--max-regions", type=int, default=0)
    parser.add_argument("--single-camera", action="store_true")
    arguments = vars(parser.parse_args())
    scheduler = arguments.pop("scheduler")
    try:
        with Client(scheduler) if scheduler else Client(host="127.0.0.1", dashboard_address=None) as client:
            skipped = match_collection(client, **arguments,
                                       progress=lambda stage, done: print(f"{stage} {done:.0%}", file=sys.stderr))
    except (OSError, ValueError) as error:
        sys.exit(f"affmatch: {error}")
    for problem in skipped:
        print(f"affmatch: skipped {problem}", file=sys.stderr)


if __name__ == "__main__":
    from affmatch.distributed import main as importable_main  # so that workers find the tasks by their module's name
    importable_main()
