"""Times `affmatch.estimate` and OpenCV's MAGSAC in turn, in this process, on SIFT's matches of lists of pairs."""
import csv
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

import cv2
import numpy as np

import affmatch

FEATURES = 4000
RATIO = 0.9
MIN_MATCHES = 15
ITERATIONS = 10000
CONFIDENCE = 0.9999


def sift_matches(paths: list[Path]) -> Any:
    sift = cv2.SIFT_create(FEATURES)
    (in_a, of_a), (in_b, of_b) = (sift.detectAndCompute(cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), None)
                                  for path in paths)
    nearest = cv2.BFMatcher().knnMatch(of_a, of_b, 2) if min(len(in_a), len(in_b)) > 1 else []
    ranked = sorted((m.distance / max(n.distance, 1e-9), m.queryIdx, m.trainIdx) for m, n in nearest)
    return np.reshape([in_a[i].pt + in_b[j].pt for ratio, i, j in ranked if ratio < RATIO], (-1, 4))


def magsac(a: Any, b: Any, model: str, cameras: list[Any]) -> None:
    if model == "homography":
        cv2.findHomography(a, b, cv2.USAC_MAGSAC, 3, maxIters=ITERATIONS, confidence=CONFIDENCE)
    elif model == "fundamental":
        cv2.findFundamentalMat(a, b, cv2.USAC_MAGSAC, 1, CONFIDENCE, ITERATIONS)
    else:
        rays = [cv2.undistortPoints(points[:, None], camera, None) for points, camera in zip((a, b), cameras)]
        cv2.findEssentialMat(*rays, np.eye(3), cv2.USAC_MAGSAC, CONFIDENCE, 1 / cameras[1][0, 0], ITERATIONS)


def time_list(path: Path) -> dict[str, float]:
    seconds = {"sets": 0.0, "ours": 0.0, "magsac": 0.0}
    for pair in csv.DictReader(path.read_text().splitlines(), delimiter="\t"):
        rows, model = sift_matches([path.parent / pair[side] for side in "ab"]), pair["model"]
        if len(rows) < MIN_MATCHES:
            continue
        a, b = rows[:, :2].copy(), rows[:, 2:].copy()
        cameras: list[Any] = [None, None]
        if model == "essential":
            cameras = list(np.loadtxt(path.parent / pair["truth"])[:6].reshape(2, 3, 3))
        start = time.perf_counter()
        affmatch.estimate(a, b, model=model, intrinsics_a=cameras[0], intrinsics_b=cameras[1])
        middle = time.perf_counter()
        magsac(a, b, model, cameras)
        seconds["magsac"] += time.perf_counter() - middle
        seconds["ours"] += middle - start
        seconds["sets"] += 1
    return seconds


def describe(name: str, seconds: Any) -> str:
    ours, theirs = (1000 * seconds[key] / seconds["sets"] for key in ("ours", "magsac"))
    return f"{name:12} {seconds['sets']:4.0f} sets: {ours:.1f} ms, MAGSAC {theirs:.1f} ms, ratio={ours / theirs:.2f}"


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit("usage: ./run bench estimate LIST.tsv ...")
    cv2.setNumThreads(1)
    affmatch.set_num_threads(1)
    total: Any = Counter()
    for argument in sys.argv[1:]:
        own = time_list(Path(argument))
        total.update(own)
        print(describe(Path(argument).stem, own), flush=True)
    print(describe("all", total))
