"""Compares `affmatch.Tracker` with chained Lucas-Kanade and a backward check, on a rendered video.

The camera zooms, rotates and shakes over a picture, with noise, and an occluder crosses the view. Both follow the same
1,000 corners through 100 frames of 640 x 480 pixels, in turn and on one thread.
"""
import argparse
import time
from pathlib import Path
from typing import Any, Callable

import cv2
import numpy as np

import affmatch

SIZE, FRAMES, POINTS, RUNS = (640, 480), 100, 1000, 3
NOISE_GREY_LEVELS = 3
MAX_RETURN_PIXELS = 1  # the backward check
CORRECT_PIXELS = 3
DATASETS = Path(__file__).resolve().parents[2] / "datasets"

Tracked = tuple[Any, Any]  # the ids and the positions in the last frame


def render(picture: Any, seed: int) -> tuple[list[Any], Any]:
    """The frames, and the affine transform from the first to the last."""
    random = np.random.default_rng(seed)
    scale = 1.5 * max(SIZE[0] / picture.shape[1], SIZE[1] / picture.shape[0])
    scene = cv2.resize(picture, (0, 0), None, scale, scale, cv2.INTER_CUBIC if scale > 1 else cv2.INTER_AREA)
    occluder, middle = np.flip(scene[:110, :70]), np.array(scene.shape[1::-1]) / 2
    frames, views = [], []
    for share in np.linspace(0, 1, FRAMES):
        view = cv2.getRotationMatrix2D(tuple(middle), 20 * share, 0.8 + 0.22 * share)
        view[:, 2] += np.array(SIZE) / 2 - middle + 15 * np.sin(share * np.array([7, 11])) + random.normal(0, 1, 2)
        frame = cv2.warpAffine(scene, view, SIZE, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)
        if 0.1 < share < 0.9:
            left = round((SIZE[0] - occluder.shape[1]) * (share - 0.1) / 0.8)
            frame[300:410, left:left + occluder.shape[1]] = occluder
        frames.append(np.clip(frame + random.normal(0, NOISE_GREY_LEVELS, frame.shape), 0, 255).astype(np.uint8))
        views.append(np.vstack([view, [0, 0, 1]]))
    return frames, (views[-1] @ np.linalg.inv(views[0]))[:2]


def by_affmatch(frames: list[Any], points: Any) -> Tracked:
    tracker = affmatch.Tracker()
    found = tracker.track(frames[0], points)
    for frame in frames[1:]:
        found = tracker.track(frame)
    return found.ids, found.points


def by_lucas_kanade(frames: list[Any], points: Any) -> Tracked:
    ids = np.arange(len(points))
    for last, frame in zip(frames, frames[1:]):
        moved, forth, _ = cv2.calcOpticalFlowPyrLK(last, frame, points, None)
        returned, back, _ = cv2.calcOpticalFlowPyrLK(frame, last, moved, None)
        kept = (forth & back).ravel().astype(bool) & (np.linalg.norm(returned - points, axis=1) < MAX_RETURN_PIXELS)
        kept &= ((moved >= 0) & (moved <= np.subtract(SIZE, 1))).all(axis=1)
        ids, points = ids[kept], moved[kept]
    return ids, points


def compare(path: Path, seed: int) -> None:
    frames, truth = render(cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), seed)
    points = cv2.goodFeaturesToTrack(frames[0], POINTS, 0.001, 7).reshape(-1, 2)
    methods: dict[str, Callable[..., Tracked]] = {"affmatch": by_affmatch, "Lucas-Kanade": by_lucas_kanade}
    seconds, results = dict.fromkeys(methods, np.inf), {}
    for name in RUNS * list(methods):
        start = time.perf_counter()
        results[name] = methods[name](frames, points)
        seconds[name] = min(seconds[name], time.perf_counter() - start)
    print(f"{path.name}, {len(points)} points")
    for name, (ids, found) in results.items():
        errors = np.linalg.norm(points[ids] @ truth[:, :2].T + truth[:, 2] - found, axis=1)
        print(f"  {name:12} {len(ids)} survive, {(errors < CORRECT_PIXELS).sum()} within {CORRECT_PIXELS} pixels; "
              f"median drift {np.median(errors):.3f}; {1000 * seconds[name] / FRAMES:.1f} ms a frame, "
              f"ratio={seconds[name] / seconds['Lucas-Kanade']:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench tracker", description=__doc__)
    parser.add_argument("pictures", nargs="*", type=Path, default=[DATASETS / "sample/img1.jpg"], metavar="PICTURE")
    cv2.setNumThreads(1)
    affmatch.set_num_threads(1)
    for seed, path in enumerate(parser.parse_args().pictures):
        compare(path, seed)


if __name__ == "__main__":
    main()
