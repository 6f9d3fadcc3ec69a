import inspect
import json
import os
import pickle
import re
import runpy
import sys
import threading

import numpy as np
import pytest
from PIL import Image

import affmatch
from program import A, B, H, ROOT, SAMPLE, make_collection, make_scene, points, project, result_of, sample_errors


@pytest.fixture(scope="module")
def features():
    return affmatch.detect(A), affmatch.detect(B)


def test_match_gives_what_the_program_does(tmp_path):
    matches = affmatch.match(affmatch.read_image(A), B, model="homography")
    result = result_of(tmp_path, "match", A, B, "--model", "homography")
    assert np.allclose(matches.points_b, points(result, "b"), atol=1e-4)
    assert np.allclose(matches.matrix, result["model"]["matrix"])
    assert matches.frames_a.shape == (len(matches), 2, 3) and 0 < matches.guided.mean() < 1


def test_features_are_local_affine_frames_and_pickle(features):
    a, b = features
    assert a.frames.shape == (len(a), 2, 3) and a.descriptors.shape == (len(a), 128) and a.image_size == (640, 480)
    assert (np.linalg.det(a.frames[:, :, :2]) > 0).all()
    copy = pickle.loads(pickle.dumps(a))
    assert np.array_equal(affmatch.match(copy, b).frames_b, affmatch.match(a, b).frames_b)


def test_any_array_is_an_image():
    grey = affmatch.read_image(A)[:200, :300, 1]
    expected = affmatch.detect(grey.copy(), max_regions=50).frames
    for form in (grey, grey / 255, grey.astype(np.int64), grey.astype(">u2"), np.asfortranarray(grey), grey[..., None]):
        assert np.allclose(affmatch.detect(form, max_regions=50).frames, expected, atol=0.01)
    mask = np.arange(300) > np.full((200, 1), 150)
    assert affmatch.detect(grey, mask=mask).frames[:, 0, 2].min() > 150
    assert len(affmatch.match(np.zeros((5, 5)), grey).points_a) == 0


def test_other_features_are_matched(features):
    a, b = (affmatch.features_from_frames(side.frames, side.descriptors / 512) for side in features)
    matches = affmatch.match(a, b)
    assert len(matches) > 200 and np.median(sample_errors(matches.points_a, matches.points_b)) < 1.5
    assert np.array_equal(a.frames[matches.index_a], matches.frames_a)


def test_overlap_broadcasts():
    circles = np.array([[0, 0, radius, radius, 0] for radius in (1, 2, 4)])
    assert np.allclose(affmatch.overlap(circles[:, None], circles[:2]), [[1, 1 / 4], [1 / 4, 1], [1 / 16, 1 / 4]])
    assert affmatch.intersection_area(circles[1], circles[2]) == pytest.approx(4 * np.pi)


def test_repeatability(features):
    result = affmatch.repeatability(*features, np.loadtxt(H))
    assert result.overlap_errors[3] == 0.4 and result.repeatability[3] > result.matching_score > 0.3


def test_errors_name_their_cause():
    with pytest.raises(OSError, match="nothing.png: cannot read"):
        affmatch.detect("nothing.png")
    with pytest.raises(ValueError, match="ellipse 1: a radius"):
        affmatch.overlap([[0, 0, 1, 1, 0], [0, 0, 1, -1, 0]], [0, 0, 1, 1, 0])
    with pytest.raises(ValueError, match="shape"):
        affmatch.detect(np.zeros((9, 40, 40)))
    with pytest.raises(affmatch.Cancelled):
        affmatch.match(A, B, progress=lambda stage, done: stage != "candidates")


def test_the_gil_is_released(features):
    # With this switch interval, the other thread runs only if the call gives the lock up.
    go, ran = threading.Event(), threading.Event()
    thread = threading.Thread(target=lambda: go.wait() and ran.set())
    thread.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        go.set()
        seen = []
        affmatch.match(*features, progress=lambda stage, done: seen.append(ran.is_set()))
    finally:
        sys.setswitchinterval(interval)
        thread.join()
    assert seen[-1]


@pytest.fixture(scope="module")
def matches():
    return affmatch.match(A, B, model="homography")


@pytest.mark.parametrize("name, value", [("max_regions", 10.5), ("max_regions", "9"), ("max_error", -1), ("model", 3),
                                         ("mirror", "no"), ("progress", 5), ("guess", [1, 2]), ("b", None), ("a", {}),
                                         ("mask_a", np.ones((3, 3))), ("intrinsics_a", np.eye(2))])
def test_errors_name_the_argument(name, value):
    with pytest.raises((TypeError, ValueError), match=f"^{name} "):
        affmatch.match(**{"a": A, "b": B, name: value})


def test_what_is_plainly_meant_is_taken():
    assert affmatch.match(A, B, model=None, max_regions=1e2, preset="realtime").matrix is None


def test_a_name_that_is_not_utf8_is_shown(tmp_path):
    with pytest.raises(affmatch.FileError, match=r"caf\\xe9.png: cannot read"):
        affmatch.read_image(tmp_path / os.fsdecode(b"caf\xe9.png"))


def test_other_libraries_images_and_frames_are_taken(features):
    expected = affmatch.detect(A, max_regions=50).frames
    rgb = affmatch.read_image(A)[..., ::-1]
    for form in (Image.fromarray(rgb), rgb.transpose(2, 0, 1), rgb.transpose(2, 0, 1)[None]):
        assert np.array_equal(affmatch.detect(form, max_regions=50).frames, expected)
    frames, descriptors = features[0].frames, features[0].descriptors
    assert np.array_equal(affmatch.features_from_frames(frames[None], descriptors[None]).frames, frames)
    assert np.array_equal(affmatch.features_from_frames(frames[:, :, 2]).frames[:, :, 2], frames[:, :, 2])


def test_matches_are_indexed_saved_and_loaded(matches, tmp_path):
    best = matches[matches.score > 0.99]
    assert 0 < len(best) < len(matches) and best.score.min() > 0.99 and len(best.witness) == len(best)
    assert len(matches[3]) == 1 and len(matches[:0]) == 0 and repr(best) == f"<Matches: {len(best)}, homography>"
    best.save(tmp_path / "best.json")
    for copy in (affmatch.load_matches(tmp_path / "best.json"), pickle.loads(pickle.dumps(best))):
        assert np.allclose(copy.frames_b, best.frames_b, atol=1e-4) and np.array_equal(copy.matrix, best.matrix)
        assert copy.images == best.images and np.array_equal(copy.guided, best.guided)
    with pytest.raises(affmatch.FileError, match="no JSON file of matches"):
        affmatch.load_matches(H)


def test_matches_show_themselves(matches):
    assert matches[:50].draw().shape[2] == 3 and "data:image/jpeg" in matches._repr_html_()
    assert matches.report().startswith("<!DOCTYPE html>")
    nothing = affmatch.match(np.zeros((30, 30)), np.zeros((30, 30)))
    assert "too little texture" in nothing._repr_html_() and nothing.warnings[0].kind == "little-texture"


def test_cv2_takes_the_matches_and_the_example_takes_its_keypoints(matches, capsys, monkeypatch):
    import cv2
    in_a, in_b, pairs = matches[:20].to_cv2()
    assert np.allclose([keypoint.pt for keypoint in in_b], matches.points_b[:20], atol=1e-3)
    assert cv2.drawMatches(affmatch.read_image(A), in_a, affmatch.read_image(B), in_b, pairs, None).shape[1] == 1280
    monkeypatch.setattr(sys, "argv", ["", str(A), str(B)])
    runpy.run_path(str(ROOT / "apps/examples/other_detector.py"))
    assert int(capsys.readouterr().out.split()[0]) > 3000


def test_register_maps_points_and_warps_any_bands(tmp_path):
    found = affmatch.register(A, B, model="homography")
    places = np.array([[100, 120], [400, 300]])
    assert np.allclose(found.to_moving(places), project(np.loadtxt(H), places), atol=0.2) and not found.warnings
    bands = np.broadcast_to(np.arange(640, dtype=np.uint32), (6, 480, 640))
    warped = found.warp(bands, nearest=True).image
    assert warped.dtype == bands.dtype and abs(warped[5, 120, 100] - found.to_moving(places)[0, 0]) <= 0.5
    affmatch.write_image(tmp_path / "laid.tif", found.warp(B).image)
    assert Image.open(tmp_path / "laid.tif").size == (640, 480) and "<canvas" in found.report()


def test_a_collections_tracks_are_exact(tmp_path):
    collection = affmatch.batch(make_collection(tmp_path / "images", 4), tmp_path / "db")
    assert collection.pieces == [[0, 1, 2, 3]] and "4 images" in str(collection)
    tracks = affmatch.read_tracks(tmp_path / "db")
    in_sample = tracks.points + np.outer(tracks.image, [40, 0])
    same_track = np.diff(tracks.track) == 0
    assert np.percentile(abs(np.diff(in_sample, axis=0)[same_track]), 99) < 0.1
    assert len(tracks) > 500 and np.bincount(tracks.track).mean() > 3


def test_the_benchmark_gives_what_the_program_does(tmp_path):
    def without_times(scores):
        return re.sub(r'"seconds": (\{[^}]*\}|[\d.e+-]+)', '"seconds": 0', json.dumps(scores))

    assert without_times(affmatch.benchmark(SAMPLE)) == without_times(result_of(tmp_path, "benchmark", SAMPLE))


def test_the_thread_limit_changes_no_result(matches):
    affmatch.set_num_threads(1)
    try:
        assert affmatch.get_num_threads() == 1
        assert np.array_equal(affmatch.match(A, B, model="homography").frames_b, matches.frames_b)
    finally:
        affmatch.set_num_threads(None)


def test_the_help_explains_every_argument():
    owners = (affmatch, affmatch.Matches, affmatch.Registration)
    for name, function in (member for owner in owners for member in inspect.getmembers(owner, inspect.isfunction)):
        unexplained = [argument for argument in inspect.signature(function).parameters
                       if argument != "self" and argument not in (function.__doc__ or "")]
        assert name.startswith("_") or not unexplained, name


def test_a_result_draws_itself_after_its_arrays_are_gone():
    matches = affmatch.match(affmatch.read_image(A), affmatch.read_image(B), preset="realtime")
    assert matches.draw().std() > 20 and "<canvas" in matches.report() and "data:image/jpeg" in matches._repr_html_()


def test_given_matches_lead_back_to_their_rows(matches):
    some = matches[::20]
    rough = some.points_b + np.random.default_rng(1).normal(0, 1, some.points_b.shape)
    found = affmatch.match(A, B, matches=(some.points_a[None], rough[None]), scores=some.score, guided=False)
    assert len(found) > 0.9 * len(some) and np.allclose(found.points_a, some.points_a[found.given])
    assert np.median(sample_errors(found.points_a, found.points_b)) < 0.15 and found.confidence > 0.95


def test_kornias_frames_are_reduced_to_the_detection_scale(features):
    lafs = features[0].frames * [6, 6, 1]
    assert np.allclose(affmatch.features_from_frames(lafs, convention="kornia").frames, features[0].frames)
    assert lafs[0, 0, 0] == 6 * features[0].frames[0, 0, 0]


def test_many_bands_are_read_and_registered_as_they_are(tmp_path, features):
    bands = np.repeat(affmatch.read_image(B)[..., :2], 4, axis=2)
    found = affmatch.register(features[0], bands, model="homography")
    assert found.warp(bands).image.shape == (480, 640, 8) and not found.warnings
    affmatch.write_image(tmp_path / "bands.tif", bands)
    assert np.array_equal(affmatch.read_image(tmp_path / "bands.tif"), bands)
    assert len(affmatch.match(A, bands, preset="realtime")) > 200


def test_a_list_of_files_is_a_collection_or_a_stack(tmp_path):
    files = sorted(make_collection(tmp_path / "images", 3).iterdir())
    assert affmatch.batch(files[:2], tmp_path / "db").names == ["0.png", "1.png"]
    motions = affmatch.register_stack(files[0], files[1:], tmp_path / "laid.tif", model="translation")
    assert [page.matrix[0, 2] for page in motions] == pytest.approx([-40, -80], abs=0.02)


def test_a_pose_serves_as_the_next_guess(tmp_path):
    frames = sorted(make_scene(tmp_path / "images", 3).iterdir())
    options = {"model": "essential", "intrinsics_a": [[400, 0, 219.5], [0, 400, 179.5], [0, 0, 1]]}
    last = affmatch.match(frames[0], frames[1], **options)
    assert np.allclose(affmatch.match(frames[1], frames[2], guess=last, **options).translation, [-1, 0, 0], atol=0.02)


def test_scene_points_follow_their_matches_through_a_choice_and_a_file(tmp_path):
    frames = sorted(make_scene(tmp_path / "images", 2).iterdir())
    pose = affmatch.match(*frames, model="essential", intrinsics_a=(400, 400, 219.5, 179.5))
    near = pose[pose.points_3d[:, 2] < 10]
    assert len(near) > 100 and np.median(near.points_3d[:, 2]) == pytest.approx(400 / 55, rel=0.01)
    assert np.allclose(400 * near.points_3d[:, :2] / near.points_3d[:, 2:] + [219.5, 179.5], near.points_a)
    near.save(tmp_path / "near.json")
    assert np.allclose(affmatch.load_matches(tmp_path / "near.json").normals, near.normals, atol=1e-4)
    near.save_cloud(tmp_path / "near.ply")
    assert f"element vertex {len(near)}\n" in (tmp_path / "near.ply").read_text()
    uncalibrated = affmatch.match(*frames, model="essential")
    uncalibrated.save(tmp_path / "free.json")
    assert np.allclose(affmatch.load_matches(tmp_path / "free.json").focal_lengths, uncalibrated.focal_lengths)
