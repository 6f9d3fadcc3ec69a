"""Benchmarks of detectors and matchers, which may be the caller's own functions."""
from __future__ import annotations

import json
import multiprocessing
import warnings
from contextlib import ExitStack, closing
from multiprocessing.connection import Connection
from typing import Any, Callable, Mapping, Sequence, Union

import numpy as np

from . import _arguments, _core, _given
from ._arguments import FilePath, Progress
from ._features import features_from_frames
from ._fingerprint import fingerprint

Function = Callable[..., Any]
Methods = Union[str, Function, Sequence[Union[str, Function]], Mapping[str, Function]]


def _as_matches(result: Any) -> Any:
    scored = isinstance(result, tuple) and len(result) == 3
    parts = result if isinstance(result, tuple) else (result,)
    if result is None or (isinstance(parts[0], (list, np.ndarray)) and len(parts[0]) == 0):
        return []
    rows = _given.given_matches(result[:2] if scored else result, result[2] if scored else None).rows
    if not np.isfinite(rows).all():
        raise ValueError("its matches are not finite")
    return rows.tolist()


def _as_features(result: Any) -> Any:
    if isinstance(result, _core.Features):
        return result
    described = isinstance(result, tuple) and len(result) == 2 and not _given.are_keypoints(result)
    frames, descriptors = result if described else (result, None)
    if _given.are_keypoints(frames):
        order = np.argsort([-abs(keypoint.response) for keypoint in frames], kind="stable")
        frames, descriptors = [frames[i] for i in order], None if descriptors is None else descriptors[order]
    return features_from_frames(frames, descriptors)


class _Worker:
    """Calls a method, and returns its result or the cause of its failure.

    With a timeout, the method runs in a forked process, which is replaced after a crash or a hang.
    """

    def __init__(self, function: Function, convert: Function, timeout: float | None) -> None:
        self.function, self.convert, self.timeout = function, convert, timeout
        self.process: Any = None

    def attempt(self, images: Sequence[Any]) -> Any:
        try:
            return self.convert(self.function(*images))
        except Exception as error:
            return f"{type(error).__name__}: {error}".encode(errors="replace").decode()

    def serve(self, pipe: Connection) -> None:
        self.pipe.close()
        while True:
            pipe.send(self.attempt(pipe.recv()))

    def __call__(self, *images: Any) -> Any:
        if self.timeout is None:
            return self.attempt(images)
        if self.process is None:
            self.pipe, theirs = multiprocessing.Pipe()
            self.process = multiprocessing.get_context("fork").Process(target=self.serve, args=(theirs,))
            self.process.start()
            theirs.close()
        try:
            self.pipe.send(images)
            if self.pipe.poll(self.timeout):
                return self.pipe.recv()
            cause = f"it did not end within {self.timeout:g} s"
        except (EOFError, OSError):
            cause = "its process crashed"
        self.close()
        return cause

    def close(self) -> None:
        if self.process is not None:
            self.process.kill()
            self.process.join()
            self.pipe.close()
            self.process = None


def _split(methods: Any) -> tuple[list[Any], list[tuple[str, Function]]]:
    """The built-in names, and the functions with their names."""
    if isinstance(methods, Mapping):
        if not all(callable(function) for function in methods.values()):
            raise TypeError("a mapping of methods must lead from names to functions")
        return [], [(str(name), function) for name, function in methods.items()]
    listed = [methods] if isinstance(methods, str) or not np.iterable(methods) else list(methods)
    return ([one for one in listed if not callable(one)],
            [(getattr(one, "__name__", type(one).__name__), one) for one in listed if callable(one)])


def _settings_of(name: str, function: Function) -> str:
    try:
        return fingerprint(function)
    except Exception as error:  # pickling raises whatever the object does
        warnings.warn(f"{name} is not cached, since a value that it uses cannot be compared: {error}", RuntimeWarning,
                      stacklevel=2)
        return ""


def benchmark(data_set: FilePath, *, detector: Methods = "hessian-affine", max_regions: int = 2000,
              adapt_shape: bool = True, regions: FilePath | Sequence[FilePath] = (),
              matchers: Methods = "affmatch", matches: FilePath | Sequence[FilePath] = (),
              images: FilePath | None = None, normalised_radius: float | None = 30.0, tolerance: float = 5.0,
              csv: FilePath | None = None, report: FilePath | None = None, plots: FilePath | None = None,
              progress: Progress | None = None, shake: int | None = None, turn: bool = False, fields: bool = False,
              max_features: int | None = None, protocol: str | None = None, estimator: str | None = None,
              inlier_threshold: float | None = None, cache: FilePath | None = None, timeout: float | None = 600,
              latex: FilePath | None = None, markdown: FilePath | None = None,
              preset: str = "default", timed: bool = True) -> dict[str, Any]:
    """Scores detectors and matchers, and returns what the program writes as JSON.

    data_set: a folder in the Oxford, HPatches or EVD layout, or a list of pairs with their ground truth.
    protocol: mma, homography, homography-loftr, pose-superglue, pose-superglue-indoor, pose-loftr, pose-loftr-indoor,
        mikolajczyk or lenc. Every method then gets the same images, limits and estimator.
    estimator, inlier_threshold: ransac, magsac or affmatch, and its threshold in pixels. They replace the protocol's.
    detector: names and functions, or a mapping from names to functions; [] for none. sift, akaze and orb are OpenCV's
        own, and sift-affine and so on have our shapes and descriptors. A function takes an image, and
        returns Features, or keypoints or frames with the strongest first, or a tuple of those and their descriptors.
    matchers: likewise; the names are affmatch, affmatch-own-model, sift and orb. A function takes two images, grey or
        BGR, and returns (points_a, points_b) or (points_a, points_b, scores).
    timeout: seconds after which a function has failed. It runs in a forked process, so that a crash fails only one
        pair. None runs it in this process, which a model that is on a GPU already needs.
    cache: a folder that keeps each method's results. A function is known by its code, and by the values that it
        refers to. Empty the cache when a library or a file that it uses changes.
    max_features, max_regions, adapt_shape, progress: as for `detect`.
    preset: of our matcher.
    timed: False states no times, and lets built-in methods run on several pairs at once.
    regions, matches: folders with other people's region files, and with their matches.
    images: the folder of a list's images; by default the list's own.
    normalised_radius: as for `repeatability`.
    tolerance: pixels within which a match is correct.
    shake, turn: a seed by which the images are first perturbed a little; and whether B is also rotated.
    fields: also scores the dense flow, where there is ground truth for every pixel.
    csv, latex, markdown, report, plots: where to write the tables, an HTML page, and a folder of SVG plots.
    """
    (detector_names, detector_functions), (matcher_names, matcher_functions) = _split(detector), _split(matchers)
    options = _arguments.options(
        detector=detector_names, max_regions=max_regions, adapt_shape=adapt_shape, regions=regions,
        matchers=matcher_names, matches=matches, images=images, normalised_radius=normalised_radius, csv=csv,
        report=report, plots=plots, tolerance=tolerance, progress=progress, shake=shake, turn=turn, fields=fields,
        max_features=max_features, protocol=protocol, estimator=estimator, inlier_threshold=inlier_threshold,
        cache=cache, latex=latex, markdown=markdown, preset=preset, timed=timed)
    options["detectors"] = options.pop("detector")
    seconds = None if timeout is None else _arguments.number(timeout, "timeout")
    with ExitStack() as stack:
        workers = [[(name, "" if cache is None else _settings_of(name, function),
                     stack.enter_context(closing(_Worker(function, convert, seconds))))
                    for name, function in functions]
                   for functions, convert in ((matcher_functions, _as_matches), (detector_functions, _as_features))]
        scores: dict[str, Any] = json.loads(_core.benchmark(_arguments.path(data_set, "data_set"), options, *workers))
    for problem in scores["failures"] + scores["warnings"]:
        warnings.warn(problem, RuntimeWarning, stacklevel=2)
    return scores
