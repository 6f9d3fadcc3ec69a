"""Compares `affmatch.Index` with brute-force SIFT, on the images of lists of pairs.

The queries are second images of pairs, and all other images are the references. A pair's name, less two final numbers,
is its scene. Every fifth scene is left out, and its queries should find nothing. Both methods have the references'
features ready, and use all threads.
"""
import argparse
import csv
import re
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple, Optional

import cv2
import numpy as np

import affmatch

FEATURES, RATIO, MIN_INLIERS, THRESHOLD_PIXELS = 2000, 0.8, 15, 3
LEFT_OUT_EVERY = 5


class Pair(NamedTuple):
    scene: str
    reference: Path
    query: Path


def read_pairs(path: Path) -> list[Pair]:
    return [Pair(re.sub(r"-\d+-\d+$", "", row["name"]), *((path.parent / row[side]).resolve() for side in "ab"))
            for row in csv.DictReader(path.read_text().splitlines(), delimiter="\t")]


def spread(items: list[Any], count: int) -> list[Any]:
    return items if len(items) <= count else [items[i * len(items) // count] for i in range(count)]


def sift(path: Path) -> tuple[Any, Any]:
    keypoints, descriptors = cv2.SIFT_create(FEATURES).detectAndCompute(cv2.imread(str(path), 0), None)
    return np.array([keypoint.pt for keypoint in keypoints]), descriptors


def by_sift(query: Path, references: dict[Path, Any]) -> Optional[Path]:
    """The reference with the most inliers to a homography."""
    (in_a, of_a), best, most = sift(query), None, MIN_INLIERS - 1
    for path, (in_b, of_b) in references.items():
        nearest = cv2.BFMatcher().knnMatch(of_a, of_b, 2) if min(len(in_a), len(in_b)) > 1 else []
        good = list({m.trainIdx: m for m, second in nearest if m.distance < RATIO * second.distance}.values())
        if len(good) > most:
            _, mask = cv2.findHomography(in_a[[m.queryIdx for m in good]], in_b[[m.trainIdx for m in good]],
                                         cv2.USAC_MAGSAC, THRESHOLD_PIXELS)
            if np.count_nonzero(mask) > most:
                best, most = path, np.count_nonzero(mask)
    return best


def index_of(references: list[Path], folder: Path) -> affmatch.Index:
    (folder / "images").mkdir(parents=True)
    for number, path in enumerate(references):
        (folder / f"images/{number}{path.suffix}").symlink_to(path)
    index = affmatch.Index(folder / "index.db")
    index.add(folder / "images")
    return index


def by_index(query: Path, index: affmatch.Index) -> Optional[Path]:
    found = index.find(query, top=1)
    return found[0].path.resolve() if found else None


def score(name: str, method: Any, known: Any, queries: list[Pair], scenes: dict[Path, str]) -> float:
    """Prints a line, and returns the mean seconds."""
    start = time.perf_counter()
    firsts = [method(pair.query, known) for pair in queries]
    seconds = (time.perf_counter() - start) / len(queries)
    right = sum(first is not None and scenes[first] == pair.scene for first, pair in zip(firsts, queries))
    wrong = [f"{pair.scene} as {scenes[first]}" for first, pair in zip(firsts, queries)
             if first and scenes[first] != pair.scene]
    print(f"{name}, {len(known)} references, {len(queries)} queries: {right} right, {len(wrong)} wrong {wrong}, "
          f"{seconds:.2f} s each", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench index", description=__doc__)
    parser.add_argument("lists", nargs="+", type=Path, metavar="LIST.tsv")
    parser.add_argument("--queries", type=int, default=24, help="each from another scene")
    arguments = parser.parse_args()
    pairs = [pair for path in arguments.lists for pair in read_pairs(path)]
    left_out = set(sorted({pair.scene for pair in pairs})[::LEFT_OUT_EVERY])
    of_scene = {pair.scene: pair for pair in pairs}
    shown, absent = (spread([pair for pair in of_scene.values() if (pair.scene in left_out) == out], arguments.queries)
                     for out in (False, True))
    scenes = {path: pair.scene for pair in pairs for path in (pair.reference, pair.query)
              if pair.scene not in left_out and all(path != one.query for one in shown)}
    tenth = list(dict.fromkeys([*(pair.reference for pair in shown), *scenes]))[:max(len(shown), len(scenes) // 10)]
    with tempfile.TemporaryDirectory() as folder:
        index = index_of(list(scenes), Path(folder, "all"))
        ours = score("affmatch", by_index, index, shown, scenes)
        score("affmatch, other scenes", by_index, index, absent, scenes)
        few = score("affmatch", by_index, index_of(tenth, Path(folder, "tenth")), shown, scenes)
    print(f"time over that with fewer references: ratio={ours / few:.2f}", flush=True)
    baseline = score("SIFT", by_sift, {path: sift(path) for path in scenes}, shown, scenes)
    print(f"time over SIFT's: ratio={ours / baseline:.3f}")


if __name__ == "__main__":
    main()
