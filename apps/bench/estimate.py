"""Compares `affmatch.estimate`, OpenCV's MAGSAC and PoseLib on SIFT's matches of lists of pairs.

They run in turn, in this process and on one thread. Each set is timed three times, and the least counts.
"""
import csv
import json
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any, Callable

import cv2
import numpy as np
import poselib

import affmatch

FEATURES = 4000
RATIO = 0.9
RUNS = 3
# The baselines' settings. They have no measure of evidence, so fewer inliers than this are taken for no result.
MIN_INLIERS = 15
THRESHOLD_PIXELS = {"homography": 3, "fundamental": 1, "essential": 1}
ITERATIONS = 10000
CONFIDENCE = 0.9999

Estimate = tuple[Any, Any, list[str]]  # a matrix on pixels or None, a mask of the inliers, and warnings


def sift_matches(paths: list[Path]) -> Any:
    sift = cv2.SIFT_create(FEATURES)
    (in_a, of_a), (in_b, of_b) = (sift.detectAndCompute(cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), None)
                                  for path in paths)
    nearest = cv2.BFMatcher().knnMatch(of_a, of_b, 2) if min(len(in_a), len(in_b)) > 1 else []
    ranked = sorted((m.distance / max(n.distance, 1e-9), m.queryIdx, m.trainIdx) for m, n in nearest)
    return np.reshape([in_a[i].pt + in_b[j].pt for ratio, i, j in ranked if ratio < RATIO], (-1, 4))


def on_pixels(essential: Any, cameras: list[Any]) -> Any:
    return None if essential is None else np.linalg.inv(cameras[1]).T @ essential[:3] @ np.linalg.inv(cameras[0])


def by_affmatch(a: Any, b: Any, model: str, cameras: list[Any]) -> Estimate:
    result = affmatch.estimate(a, b, model=model, intrinsics_a=cameras[0], intrinsics_b=cameras[1])
    return result.matrix, result.inliers, [str(warning) for warning in result.warnings]


def by_magsac(a: Any, b: Any, model: str, cameras: list[Any]) -> Estimate:
    threshold = THRESHOLD_PIXELS[model]
    if model == "homography":
        matrix, mask = cv2.findHomography(a, b, cv2.USAC_MAGSAC, threshold, maxIters=ITERATIONS, confidence=CONFIDENCE)
    elif model == "fundamental":
        matrix, mask = cv2.findFundamentalMat(a, b, cv2.USAC_MAGSAC, threshold, CONFIDENCE, ITERATIONS)
    else:
        rays = [cv2.undistortPoints(points[:, None], camera, None) for points, camera in zip((a, b), cameras)]
        matrix, mask = cv2.findEssentialMat(*rays, np.eye(3), cv2.USAC_MAGSAC, CONFIDENCE,
                                            threshold / cameras[1][0, 0], ITERATIONS)
        matrix = on_pixels(matrix, cameras)
    return matrix if np.count_nonzero(mask) >= MIN_INLIERS else None, mask, []


def by_poselib(a: Any, b: Any, model: str, cameras: list[Any]) -> Estimate:
    threshold = THRESHOLD_PIXELS[model]
    options = {"max_reproj_error": threshold, "max_epipolar_error": threshold, "max_iterations": ITERATIONS,
               "success_prob": CONFIDENCE}
    if model == "essential":
        pinholes = [{"model": "PINHOLE", "width": 0, "height": 0, "params": [k[0, 0], k[1, 1], k[0, 2], k[1, 2]]}
                    for k in cameras]
        pose, report = poselib.estimate_relative_pose(a, b, *pinholes, options)
        matrix = on_pixels(np.cross(np.eye(3), pose.t) @ pose.R, cameras)
    else:
        matrix, report = getattr(poselib, f"estimate_{model}")(a, b, options)
    return matrix if report["num_inliers"] >= MIN_INLIERS else None, report["inliers"], []


ESTIMATORS: dict[str, Callable[..., Estimate]] = {"affmatch": by_affmatch, "MAGSAC": by_magsac, "PoseLib": by_poselib}


def write_estimate(path: Path, rows: Any, estimate: Estimate) -> None:
    matrix, mask, warnings = estimate
    inliers = [] if matrix is None else rows[np.ravel(mask) > 0].tolist()
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"matches": [{"a": row[:2], "b": row[2:]} for row in inliers], "warnings": warnings,
                                "model": None if matrix is None else {"matrix": matrix.tolist()}}))


def estimate_list(path: Path, folder: Path, seconds: dict[str, Any]) -> None:
    """Writes each estimator's results into a folder of its name, and adds the times by model."""
    for pair in csv.DictReader(path.read_text().splitlines(), delimiter="\t"):
        rows, model = sift_matches([path.parent / pair[side] for side in "ab"]), pair["model"]
        a, b = rows[:, :2].copy(), rows[:, 2:].copy()
        cameras: list[Any] = [None, None]
        if model == "essential":
            cameras = list(np.loadtxt(path.parent / pair["truth"])[:6].reshape(2, 3, 3))
        seconds.setdefault(model, Counter())["sets"] += 1
        for name, estimator in ESTIMATORS.items():
            times = []
            for _ in range(RUNS):
                start = time.perf_counter()
                estimate = estimator(a, b, model, cameras) if len(rows) >= MIN_INLIERS else (None, None, [])
                times.append(time.perf_counter() - start)
            seconds[model][name] += min(times)
            write_estimate(folder / name / f"{pair['name']}.json", rows, estimate)


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit("usage: ./run bench estimate LIST.tsv ...")
    cv2.setNumThreads(1)
    affmatch.set_num_threads(1)
    seconds: dict[str, Any] = {}
    for path in map(Path, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as folder:
            estimate_list(path, Path(folder), seconds)
            scores = affmatch.benchmark(path, detector=[], matchers=[], matches=[Path(folder, n) for n in ESTIMATORS])
        print(f"{path.stem}:", "; ".join(f"{name} solves {one['solved']:.0f}, {one['wrong']:.0f} wrong"
                                         for name, one in scores["matchers"].items()), flush=True)
    for model, own in seconds.items():
        print(f"{model}, {own['sets']} sets:",
              "; ".join(f"{name} {1000 * own[name] / own['sets']:.1f} ms, ratio={own[name] / own['MAGSAC']:.2f}"
                        for name in ESTIMATORS))


if __name__ == "__main__":
    main()
