"""The two promises: programs written against a release still work, and what it stored still opens.

Each release's folder holds its examples, the list of its headers, and files that its own build wrote from the crops in
images/. Nothing in such a folder may change.
"""
import json
import pickle
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import affmatch
from program import A, B, ROOT, contents, points, query, result_of, run

RELEASES = ROOT / "tests/releases"
SHIFT = (-30, 0)  # from the first crop to the second


@pytest.fixture(params=["0.1", "0.2", "0.3", "0.4"])
def release(request):
    return RELEASES / request.param


def crops(release):
    return release / "images/0.png", release / "images/1.png"


def test_the_examples_still_run(release, tmp_path):
    def example(name, *words):
        return subprocess.run([ROOT / f"build/bin/release_{release.name}_{name}", *words], capture_output=True,
                              text=True, check=True).stdout

    first, second = crops(release)
    assert int(example("match_pair", A, B).split()[0]) > 3000
    assert re.search(r"\d{3,} matches", example("one_to_many", first, second))
    assert example("overlap").startswith("Jaccard index 0.418")
    for crop in (first, second):  # OpenCV's stitcher takes only colour
        Image.open(crop).convert("RGB").save(tmp_path / crop.name)
    example("panorama", tmp_path / "panorama.png", tmp_path / first.name, tmp_path / second.name)
    assert Image.open(tmp_path / "panorama.png").width > Image.open(first).width + 15


def test_every_header_is_still_there(release):
    today = {str(header).split("/include/")[-1] for header in ROOT.glob("modules/*/include/**/*.hpp")}
    assert set((release / "headers.txt").read_text().split()) <= today


@pytest.mark.parametrize("name", ["features.json", "features.aff"])
def test_feature_files_open_whole(release, tmp_path, name):
    result = result_of(tmp_path, "match", *crops(release), "--features-a", release / name, "--no-views",
                       "--no-guided")
    assert result["features"][0] == len(json.loads((release / "features.json").read_text())["features"])
    assert len(result["matches"]) > 20
    assert np.abs(points(result, "b") - points(result, "a") - SHIFT).max() < 0.5


def test_pickled_features_open_whole(release):
    features = pickle.loads((release / "features.pickle").read_bytes())
    stored = json.loads((release / "features.json").read_text())["features"]
    assert np.allclose(features.frames, [feature["frame"] for feature in stored], atol=1e-3)
    assert np.array_equal(features.descriptors, [feature["descriptor"] for feature in stored])
    matches = affmatch.match(features, crops(release)[1])
    assert matches.guided.sum() > 200  # so the pixels came along
    assert np.allclose(np.median(matches.points_b - matches.points_a, axis=0), SHIFT, atol=0.05)


def test_match_files_keep_every_key_and_its_meaning(release, tmp_path):
    def check_layout(old, new):
        if isinstance(old, dict):
            for key in old:
                check_layout(old[key], new[key])
        elif isinstance(old, list):
            assert isinstance(new, list)
            if old:
                check_layout(old[0], new[0])
        else:
            assert isinstance(new, str) == isinstance(old, str) and (new is not None or old is None)

    old = json.loads((release / "matches.json").read_text())
    new = result_of(tmp_path, "match", *crops(release), "--model", "affine", "--max-regions", 60, "--no-guided",
                    "--no-views")
    check_layout(old, new)
    assert new["format"] == old["format"]
    assert np.allclose(new["model"]["matrix"], old["model"]["matrix"], atol=0.1)


def test_a_match_file_loads_whole(release):
    stored = json.loads((release / "matches.json").read_text())
    matches = affmatch.load_matches(release / "matches.json")
    assert np.array_equal(matches.points_b, points(stored, "b")) and matches.model == "affine"
    assert np.array_equal(matches.matrix, stored["model"]["matrix"])


def test_a_database_is_added_to_and_keeps_what_it_has(release, tmp_path):
    database = shutil.copy(release / "colmap.db", tmp_path)
    before = contents(database)
    images = shutil.copytree(release / "images", tmp_path / "images")
    Image.open(images / "0.png").crop((15, 5, 150, 120)).save(images / "new.png")
    run("batch", images, "--colmap-database", database)
    after = contents(database)
    for table, rows in before.items():
        if table in ("keypoints", "descriptors"):  # continued tracks append to them
            assert all(new[3].startswith(old[3]) for old, new in zip(rows, after[table]))
        else:
            assert set(rows) <= set(after[table])
    count = len(list(images.iterdir()))
    assert query(database, "SELECT count(*) FROM two_view_geometries WHERE rows > 0") == [(count * (count - 1) / 2,)]


@pytest.mark.parametrize("release", ["0.2", "0.3", "0.4"], indirect=True)
def test_a_database_that_was_stopped_midway_is_finished_from_its_own_records(release, tmp_path):
    database = shutil.copy(release / "stopped.db", tmp_path)
    links = query(database, "SELECT link FROM affmatch_pairs")
    run("batch", release / "images", "--colmap-database", database)
    assert query(database, "SELECT link FROM affmatch_pairs") == links
    assert query(database, "SELECT count(*) FROM two_view_geometries WHERE rows > 15") == [(3,)]


def test_pickled_matches_open_whole(tmp_path):
    matches = pickle.loads((RELEASES / "0.2/matches.pickle").read_bytes())
    assert np.allclose(np.median(matches.points_b - matches.points_a, axis=0), SHIFT, atol=0.1)
    assert matches.confidence is None and matches.alternatives == ()
    matches[:5].save(tmp_path / "some.json")
    assert affmatch.load_matches(tmp_path / "some.json").given.tolist() == 5 * [-1]


@pytest.mark.parametrize("release", ["0.3", "0.4"], indirect=True)
def test_pickled_matches_keep_their_confidence(release):
    matches = pickle.loads((release / "matches.pickle").read_bytes())
    stored = json.loads((release / "matches.json").read_text())
    assert np.allclose(matches.points_b, points(stored, "b"), atol=1e-3)
    assert matches.confidence == pytest.approx(stored["confidence"], abs=1e-3)


def python_example(script, *words):
    return subprocess.run([sys.executable, script, *words], capture_output=True, text=True, check=True,
                          env={"PYTHONPATH": str(ROOT / "build/python"), "PYTHONDONTWRITEBYTECODE": "1"}).stdout


@pytest.mark.parametrize("release", ["0.2", "0.3", "0.4"], indirect=True)
def test_the_python_example_still_runs(release):
    assert int(python_example(release / "examples/other_detector.py", A, B).split()[0]) > 1000


@pytest.mark.parametrize("release", ["0.3", "0.4"], indirect=True)
def test_the_examples_that_follow_an_object_still_run(release):
    native = subprocess.check_output([ROOT / f"build/bin/release_{release.name}_follow", A, B, B], text=True)
    assert native.count(": found") == 2
    assert python_example(release / "examples/follow.py", A, B, B).count(": found") == 2


def test_the_example_on_the_callers_points_still_runs():
    printed = subprocess.check_output([ROOT / "build/bin/release_0.4_own_points", A, B], text=True)
    assert int(printed.split()[0]) > 50


def test_an_estimate_loads_whole_and_starts_another(tmp_path):
    path = RELEASES / "0.4/estimate.json"
    stored, loaded = json.loads(path.read_text()), affmatch.load_matches(path)
    assert loaded.inliers.tolist() == stored["inliers"] and np.array_equal(loaded.matrix, stored["model"]["matrix"])
    again = result_of(tmp_path, "estimate", RELEASES / "0.4/matches.json", "--model", "affine", "--initial", path)
    assert again["inliers"] == stored["inliers"]
    assert np.allclose(again["model"]["matrix"], stored["model"]["matrix"], atol=0.1)
