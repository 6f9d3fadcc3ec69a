from __future__ import annotations

import base64
import dataclasses
import html
import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _core
from ._arguments import FilePath, Floats
from ._features import to_keypoints
from ._images import Image, pixels, write_image
from ._origins import ORIGINS, Origin

_JSON_FORMAT = 1
_WITNESSES = ["descriptors", "grey", "structure", "none"]
# The fields with a row for each match, as they lie in the table that crosses to the library: shape and type.
_COLUMNS: dict[str, tuple[tuple[int, ...], Any]] = {
    "frames_a": ((2, 3), float), "frames_b": ((2, 3), float), "local_affinity": ((2, 2), float),
    "covariance": ((2, 2), float), "overlap": ((), float), "score": ((), float), "region": ((), np.int32),
    "guided": ((), bool), "index_a": ((), np.int32), "index_b": ((), np.int32), "witness": ((), int),
    "given": ((), np.int32), "moved": ((), float)}
_SCENE_FIELDS = {"points_3d": "point", "normals": "normal"}  # and their keys in the JSON
_WIDTHS = [int(np.prod(shape)) for shape, _ in _COLUMNS.values()]


class MatchWarning(NamedTuple):
    """Why a result is in doubt, or why there is none."""

    kind: str
    message: str


class Alternative(NamedTuple):
    """Another motion that the pair holds.

    outline_a, outline_b: the convex hull of its matches.
    still: whether it is fixed to the frame.
    model: its "matrix" and the model's other fields, named as in `Matches`; empty without a model.
    """

    match_count: int
    outline_a: Floats
    outline_b: Floats
    still: bool
    mirrored: bool
    model: dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Matches:
    """Row i of each array belongs to match i. An index, a slice or a mask chooses among them: `m[m.score > 0.9]`.

    frames_a, frames_b: N x 2 x 3, each [A | centre], as kornia's LAFs. The centres are `points_a` and `points_b`.
    overlap, score: the Jaccard index of the two ellipses, and the patches' correlation.
    region: the surface to which the match belongs; `region_affinities` has 2 x 3 for each.
    guided: whether one of its points was found by alignment, and not detected.
    index_a, index_b: in the features, or -1.
    local_affinity, covariance: N x 2 x 2; from A to B around the match, and of its point in B.
    witness: what verified it: "grey", "structure" or "descriptors"; or "none" for a given match.
    given, moved: the match's row in the matches that were given, or -1; and how far its point in B was moved.
    inliers: for each row of the matches that were given, whether it is correct as given.
    confidence: the probability that the result is not false.
    warnings: what is in doubt. Where there are no matches, they say why.
    alternatives: the pair's other motions, and other poses that fit as well.
    agreement: under the model of a plane, the share of the texture in view that agrees.
    lens: (k1, the matrix for undistorted pixels), where the images have an unknown radial distortion.
    rounds, region_proposers, cues: how the search went: (proposer, look, seeds, matches, seconds) for each round, who
        found each region, and the quantities from which the confidence follows.
    mirrored: whether B is a mirror image of A.
    model, matrix, median_error: the model's name and its matrix on pixels; None where none was fitted.
    inlier_threshold: as it was given or estimated.
    needed_model: where the model is too simple, the simplest one that fits, or "none".
    inlier_ratio, outline_a: the share of the verified matches for which the model holds, and their convex hull in A.
    used_vanishing_points: whether line segments helped to determine the pose.
    configuration, uncertainty: "general", "planar" or "panoramic"; the error to expect of the model, in pixels.
    rotation, translation, essential: X_b = rotation @ X_a + translation. Their uncertainties are in degrees.
    points_3d, normals: with a pose, N x 3 in A's camera for a baseline of 1; NaN where the rays do not meet.
    focal_lengths, principal_points, focal_uncertainty: of A and B, where they were estimated. The last is a share.
    outlines, instances: with multi_instance, for each copy, A's four corners in B; its regions and its homography.
    feature_counts, images: for A and B, how many features took part; the name, width and height.
    """

    frames_a: Floats
    frames_b: Floats
    overlap: Floats
    score: Floats
    region: NDArray[np.int32]
    guided: NDArray[np.bool_]
    index_a: NDArray[np.int32]
    index_b: NDArray[np.int32]
    region_affinities: Floats
    outlines: list[Floats]
    matrix: Floats | None = None
    rotation: Floats | None = None
    translation: Floats | None = None
    local_affinity: Floats | None = None
    covariance: Floats | None = None
    witness: NDArray[np.str_] | None = None
    warnings: tuple[MatchWarning, ...] = ()
    mirrored: bool = False
    model: str = "none"
    median_error: float | None = None
    configuration: str | None = None
    uncertainty: float | None = None
    essential: Floats | None = None
    rotation_uncertainty: float | None = None
    translation_uncertainty: float | None = None
    instances: tuple[tuple[list[int], Floats], ...] = ()
    feature_counts: tuple[int, int] = (0, 0)
    images: tuple[tuple[str, int, int], ...] | None = None
    given: NDArray[np.int32] | None = None
    confidence: float | None = None
    alternatives: tuple[Alternative, ...] = ()
    agreement: float | None = None
    lens: tuple[float, Floats] | None = None
    rounds: tuple[tuple[str, str, int, int, float], ...] = ()
    region_proposers: tuple[str, ...] = ()
    cues: tuple[tuple[str, float], ...] = ()
    moved: Floats | None = None
    inliers: NDArray[np.bool_] | None = None
    inlier_ratio: float | None = None
    outline_a: Floats | None = None
    needed_model: str | None = None
    used_vanishing_points: bool = False
    inlier_threshold: float | None = None
    points_3d: Floats | None = None
    normals: Floats | None = None
    focal_lengths: Floats | None = None
    principal_points: Floats | None = None
    focal_uncertainty: float | None = None

    @property
    def points_a(self) -> Floats:
        """N x 2."""
        return self.frames_a[:, :, 2].copy()

    @property
    def points_b(self) -> Floats:
        """N x 2."""
        return self.frames_b[:, :, 2].copy()

    def __len__(self) -> int:
        return len(self.score)

    def __getitem__(self, chosen: Any) -> Matches:
        rows = np.atleast_1d(np.arange(len(self))[chosen])
        some = dataclasses.replace(self, **{name: getattr(self, name)[rows] for name in (*_COLUMNS, *_SCENE_FIELDS)
                                            if getattr(self, name) is not None})
        ORIGINS[some] = ORIGINS.get(self, Origin())
        return some

    def __repr__(self) -> str:
        parts = [f"{len(self)}"] + [self.model] * (self.matrix is not None) + [kind for kind, _ in self.warnings]
        return f"<Matches: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        lines = [html.escape(line) for line in (repr(self), *(message for _, message in self.warnings))]
        try:
            with tempfile.TemporaryDirectory() as folder:
                write_image(file := Path(folder, "matches.jpg"), self.draw())
                lines.append(f'<img src="data:image/jpeg;base64,{base64.b64encode(file.read_bytes()).decode()}">')
        except (ValueError, OSError):  # the images are gone
            pass
        return "<br>".join(lines)

    def to_cv2(self) -> tuple[list[Any], list[Any], list[Any]]:
        """A's cv2.KeyPoints, B's, and a cv2.DMatch from each to its partner."""
        import cv2
        pairs = [cv2.DMatch(i, i, 1 - score) for i, score in enumerate(self.score.tolist())]
        return to_keypoints(self.frames_a), to_keypoints(self.frames_b), pairs

    def save(self, path: FilePath) -> None:
        """Writes the program's JSON to `path`, or CSV to a name that ends in .csv."""
        csv = os.fsdecode(_arguments.path(path, "path")).lower().endswith(".csv")
        _core.check_output_name(path, "JSON or CSV", [".json", ".csv"])
        _core.write_file(path, _core.to_csv(self) if csv else _core.to_json(self, self.images))

    def save_cloud(self, path: FilePath, a: Image | None = None) -> None:
        """Writes `points_3d` to `path` as a PLY file, with normals and the colours of A. `a` is as for `draw`."""
        if self.points_3d is None:
            raise ValueError("a point cloud needs a pose, which the essential model gives")
        _core.check_output_name(_arguments.path(path, "path"), "PLY", [".ply"])
        _core.write_file(path, _core.point_cloud(self._image(0, a), self))

    def draw(self, a: Image | None = None, b: Image | None = None) -> NDArray[np.uint8]:
        """A picture in BGR. The images `a` and `b` are needed only for a result that was loaded or unpickled."""
        return _core.draw_matches(self._image(0, a), self._image(1, b), self)

    def report(self, path: FilePath | None = None, a: Image | None = None, b: Image | None = None) -> str:
        """An HTML page on which to explore the matches, also written to `path`. `a` and `b` are as for `draw`."""
        name_a, name_b = (name for name, _, _ in self.images) if self.images else "AB"
        page = _core.match_report(self._image(0, a), self._image(1, b), self, name_a, name_b,
                                  ORIGINS.get(self, Origin()).cameras or {})
        if path is not None:
            _core.write_file(_arguments.path(path, "path"), page.encode())
        return page

    def _image(self, side: int, given: Any) -> NDArray[Any]:
        sources = ORIGINS.get(self, Origin()).sources
        source = sources[side].get() if given is None and sources else given
        source = _core.grey_image(source) if isinstance(source, _core.Features) else source
        if source is None:
            raise ValueError(f"give the image {'ab'[side]}: the one that was matched is no longer there")
        return pixels(source, "ab"[side], any_bands=True)

    def _native(self) -> dict[str, Any]:
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        if self.given is None:
            fields["given"] = np.full(len(self), -1)
        if self.inliers is not None:
            fields["inliers"] = self.inliers.tolist()
        if self.witness is not None:
            fields["witness"] = np.array([_WITNESSES.index(name) for name in self.witness])
        table = np.hstack([np.zeros((len(self), width)) if fields[name] is None else fields[name].reshape(-1, width)
                           for name, width in zip(_COLUMNS, _WIDTHS)])
        instances = [(*instance, outline) for instance, outline in zip(self.instances, self.outlines)]
        return fields | {"table": np.ascontiguousarray(table, np.float64), "instances": instances}


def label(source: Any, fallback: str, size: tuple[int, int]) -> tuple[str, int, int]:
    return (os.fsencode(source).decode(errors="replace") if _arguments.is_path(source) else fallback, *size)


def from_native(table: Any, region_affinities: Any, instances: Any, warnings: Any, **fields: Any) -> Matches:
    rows = np.reshape([] if table is None else table, (-1, sum(_WIDTHS)))
    for (name, (shape, kind)), part in zip(_COLUMNS.items(), np.split(rows, np.cumsum(_WIDTHS), axis=1)):
        fields[name] = part.reshape(len(rows), *shape).astype(kind)
    fields["alternatives"] = tuple(Alternative(count, np.array(in_a), np.array(in_b), *rest)
                                   for count, in_a, in_b, *rest in fields["alternatives"])
    if fields.get("inliers") is not None:
        fields["inliers"] = np.array(fields["inliers"], bool)
    fields["witness"] = np.array(_WITNESSES)[fields["witness"]]
    return Matches(region_affinities=np.reshape(region_affinities, (-1, 2, 3)),
                   outlines=[np.array(outline) for _, _, outline in instances],
                   instances=tuple((regions, np.array(homography)) for regions, homography, _ in instances),
                   warnings=tuple(MatchWarning(*warning) for warning in warnings), **fields)


def _row(match: dict[str, Any]) -> Any:
    xx, xy, yy = match.get("covariance", (0, 0, 0))
    return np.r_[np.ravel(match["frame_a"]), np.ravel(match["frame_b"]), np.ravel(match["local_affinity"]),
                 xx, xy, xy, yy, match["overlap"], match["score"], match["region"], match["kind"] == "guided",
                 match["feature_a"], match["feature_b"], _WITNESSES.index(match.get("witness", "grey")),
                 match.get("given", -1), match.get("moved", 0)]


def _model_fields(stored: dict[str, Any] | None) -> dict[str, Any]:
    known = {field.name for field in dataclasses.fields(Matches)} | {"type"}
    fields = {"model" if key == "type" else key: np.array(value) if isinstance(value, list) else value
              for key, value in (stored or {}).items() if key in known}
    if "lens" in fields:
        fields["lens"] = fields["lens"]["k1"], np.array(fields["lens"]["matrix"])
    return fields


def load_matches(path: FilePath) -> Matches:
    """Reads the JSON at `path`, as `Matches.save` or the program wrote it. Raises FileError."""
    name = os.fsencode(_arguments.path(path, "path")).decode(errors="backslashreplace")
    try:
        with open(path, "rb") as file:
            stored = json.load(file)
        if stored["format"] > _JSON_FORMAT:
            raise _core.FileError(f"{name}: it was written by a newer affmatch")
        others = [(other["matches"], other["outline_a"], other["outline_b"], other["still"], other["mirrored"],
                   _model_fields(other["model"])) for other in stored.get("alternatives", [])]
        scene = {name: np.array([match.get(key) or [np.nan] * 3 for match in stored["matches"]])
                 for name, key in _SCENE_FIELDS.items() if any("point" in match for match in stored["matches"][:1])}
        return from_native(
            [_row(match) for match in stored["matches"]], [region["affinity"] for region in stored["regions"]],
            [(copy["regions"], copy["homography"], copy["outline"]) for copy in stored["instances"]],
            [(warning["kind"], warning["message"]) for warning in stored.get("warnings", [])],
            mirrored=stored.get("mirrored", False), feature_counts=tuple(stored["features"]),
            **_model_fields(stored["model"]), confidence=stored.get("confidence"), agreement=stored.get("agreement"),
            inlier_ratio=stored.get("inlier_ratio"), **scene,
            outline_a=np.array(stored["outline_a"]) if "outline_a" in stored else None,
            inliers=stored.get("inliers"), alternatives=others, cues=tuple(stored.get("cues", {}).items()),
            region_proposers=tuple(region.get("proposer", "") for region in stored["regions"]),
            images=tuple((i["name"], i["width"], i["height"]) for i in stored.get("images") or []) or None)
    except _core.FileError:
        raise
    except OSError as error:
        raise _core.FileError(f"{name}: cannot read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise _core.FileError(f"{name}: it is no JSON file of matches ({type(error).__name__}: {error})") from None
