"""The two promises: programs written against a release still work, and what it stored still opens.

Each release's folder holds its examples, the list of its headers, and files that its own build wrote from the crops in
images/. Nothing in such a folder may change.
"""
import json
import pickle
import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

import affmatch
from program import A, B, ROOT, contents, points, query, result_of, run

RELEASE = ROOT / "tests/releases/0.1"
FIRST, SECOND = RELEASE / "images/0.png", RELEASE / "images/1.png"
SHIFT = (-30, 0)  # from the first crop to the second


def example(name, *words):
    return subprocess.run([ROOT / f"build/bin/release_0.1_{name}", *words], capture_output=True, text=True,
                          check=True).stdout


def test_the_examples_still_run(tmp_path):
    assert int(example("match_pair", A, B).split()[0]) > 3000
    assert re.search(r"\d{3,} matches", example("one_to_many", FIRST, SECOND))
    assert example("overlap").startswith("Jaccard index 0.418")
    for crop in (FIRST, SECOND):  # OpenCV's stitcher takes only colour
        Image.open(crop).convert("RGB").save(tmp_path / crop.name)
    example("panorama", tmp_path / "panorama.png", tmp_path / FIRST.name, tmp_path / SECOND.name)
    assert Image.open(tmp_path / "panorama.png").width > Image.open(FIRST).width + 15


def test_every_header_is_still_there():
    today = {str(header).split("/include/")[-1] for header in ROOT.glob("modules/*/include/**/*.hpp")}
    assert set((RELEASE / "headers.txt").read_text().split()) <= today


@pytest.mark.parametrize("name", ["features.json", "features.aff"])
def test_feature_files_open_whole(tmp_path, name):
    result = result_of(tmp_path, "match", FIRST, SECOND, "--features-a", RELEASE / name, "--no-views", "--no-guided")
    assert result["features"][0] == len(json.loads((RELEASE / "features.json").read_text())["features"])
    assert len(result["matches"]) > 20
    assert np.abs(points(result, "b") - points(result, "a") - SHIFT).max() < 0.5


def test_pickled_features_open_whole():
    features = pickle.loads((RELEASE / "features.pickle").read_bytes())
    stored = json.loads((RELEASE / "features.json").read_text())["features"]
    assert np.allclose(features.frames, [feature["frame"] for feature in stored], atol=1e-3)
    assert np.array_equal(features.descriptors, [feature["descriptor"] for feature in stored])
    matches = affmatch.match(features, SECOND)
    assert matches.guided.sum() > 200  # so the pixels came along
    assert np.allclose(np.median(matches.points_b - matches.points_a, axis=0), SHIFT, atol=0.05)


def test_match_files_keep_every_key_and_its_meaning(tmp_path):
    def check_layout(old, new):
        if isinstance(old, dict):
            for key in old:
                check_layout(old[key], new[key])
        elif isinstance(old, list):
            assert isinstance(new, list)
            if old:
                check_layout(old[0], new[0])
        else:
            assert isinstance(new, str) == isinstance(old, str) and new is not None

    old = json.loads((RELEASE / "matches.json").read_text())
    new = result_of(tmp_path, "match", FIRST, SECOND, "--model", "affine", "--max-regions", 60, "--no-guided",
                    "--no-views")
    check_layout(old, new)
    assert new["format"] == old["format"]
    assert np.allclose(new["model"]["matrix"], old["model"]["matrix"], atol=0.1)


def test_a_match_file_loads_whole():
    stored = json.loads((RELEASE / "matches.json").read_text())
    matches = affmatch.load_matches(RELEASE / "matches.json")
    assert np.array_equal(matches.points_b, points(stored, "b")) and matches.model == "affine"
    assert np.array_equal(matches.matrix, stored["model"]["matrix"])


def test_a_database_is_added_to_and_keeps_what_it_has(tmp_path):
    database = shutil.copy(RELEASE / "colmap.db", tmp_path)
    before = contents(database)
    images = shutil.copytree(RELEASE / "images", tmp_path / "images")
    Image.open(FIRST).crop((15, 5, 150, 120)).save(images / "2.png")
    run("batch", images, "--colmap-database", database)
    after = contents(database)
    assert all(set(before[table]) <= set(after[table]) for table in before)
    assert query(database, "SELECT count(*) FROM two_view_geometries WHERE rows > 0") == [(3,)]
